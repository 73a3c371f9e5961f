import { describe, expect, test } from "vitest";
import { CORPORA, CORPUS_IDS } from "./corpora.ts";
import { createDataset, requireLength, trainingBatch, validationWindows } from "./dataset.ts";
import { loadCorpora, loadCorpus } from "./load-corpus.ts";
import { decode, encode, fitTokenizer } from "./tokens.ts";

const [moby] = await loadCorpora(["moby-dick"]);

/** A text whose token at each place is that place. */
function counting(length) {
  const text = Array.from({ length }, (_, i) => String.fromCodePoint(0x4e00 + i)).join("");
  return createDataset(text, fitTokenizer([text]));
}

describe("corpora", () => {
  test("Moby-Dick splits as the reference runs did", () => {
    expect([moby.train.length, moby.validation.length]).toEqual([1_071_285, 119_032]);
  });

  test.each(CORPUS_IDS)("%s has its declared alphabet, and a validation part like the rest", async (id) => {
    const [{ tokenizer, train, validation }] = await loadCorpora([id]);
    const spare = id === "mixed" ? [...CORPORA.mixed.alphabet].filter((c) => /[ -~]/.test(c)) : [];
    expect([...new Set([...tokenizer.alphabet, ...spare])].sort().join("")).toBe(CORPORA[id].alphabet);
    const gaps = new Float64Array(tokenizer.alphabet.length);
    for (const token of train) gaps[token] += 1 / train.length;
    for (const token of validation) gaps[token] -= 1 / validation.length;
    expect(gaps.reduce((sum, gap) => sum + Math.abs(gap), 0) / 2).toBeLessThan(0.04);
  });

  test("several corpora share one vocabulary", async () => {
    const [names, sums] = await loadCorpora(["names", "arithmetic"]);
    expect(names.tokenizer).toBe(sums.tokenizer);
    expect(decode(sums.tokenizer, sums.train.subarray(0, 50))).toBe((await loadCorpus("arithmetic")).slice(0, 50));
  });
});

describe("windows", () => {
  test("validation window i starts at ⌊i·(n − sequence − 1)/255⌋", () => {
    const windows = validationWindows(moby, 32);
    expect(windows.length).toBe(256 * 33);
    for (let i = 0; i < 256; i++) {
      const start = Math.floor((i * (119_032 - 33)) / 255);
      expect([...windows.subarray(33 * i, 33 * i + 33)]).toEqual([...moby.validation.subarray(start, start + 33)]);
    }
  });

  test("a batch depends on seed and step alone", () => {
    const batch = (seed, step) => trainingBatch(moby, { batch: 4, sequence: 8 }, seed, step).join();
    expect(batch(1, 2)).toBe(batch(1, 2));
    expect(new Set([batch(1, 2), batch(2, 1), batch(1, 3), batch(2, 2), batch(2 ** 32 - 1, 2)]).size).toBe(5);
  });

  test("every training window is equally likely, and none reaches the validation part", () => {
    const counts = new Array(82).fill(0);
    const dataset = counting(100);
    for (let step = 1; step <= 4100; step++) {
      const batch = trainingBatch(dataset, { batch: 8, sequence: 8 }, 1, step);
      for (let row = 0; row < 8; row++) counts[batch[9 * row + 8] - 8]++;
    }
    // A window that runs off either end would add a key.
    expect(Object.keys(counts)).toHaveLength(82);
    // The 99.9th percentile of χ² with 81 degrees of freedom.
    expect(counts.reduce((sum, count) => sum + (count - 400) ** 2 / 400, 0)).toBeLessThan(126);
  });

  test("the shortest text that is accepted is the one that the refusal names", () => {
    expect(() => requireLength(counting(80), 8)).toThrow(/too short: it has 80 tokens.* at least 81/);
    requireLength(counting(81), 8);
    expect([...validationWindows(counting(81), 8, 1)]).toEqual([72, 73, 74, 75, 76, 77, 78, 79, 80]);
  });
});

test("tokens are code points in their order, or bytes", () => {
  const text = "b😀a鯨\uffee";
  const characters = fitTokenizer([text]);
  expect([...encode(characters, text)]).toEqual([1, 4, 0, 2, 3]);
  for (const tokenizer of [characters, fitTokenizer([text], "bytes")]) {
    expect(decode(tokenizer, encode(tokenizer, text))).toBe(text);
  }
});
