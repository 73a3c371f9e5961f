import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { DATASETS } from "../../tests/support/datasets.ts";
import { CORPUS_IDS } from "./corpora.ts";
import { loadCorpus } from "./load-corpus.ts";
import { readTextFile } from "./text/text-file.ts";
import { describeValidationShift as noteOn } from "./validation-shift.ts";

const novel = await loadCorpus("moby-dick");
const licence = readFileSync("LICENSE", "utf8");

test.each(CORPUS_IDS)("%s gets no note", async (id) => expect(noteOn(await loadCorpus(id))).toBeUndefined());

test.each([300, 3000, 30_000, 100_000])("stretches of prose of %i characters get no note", (length) => {
  const stretches = Array.from({ length: 10 }, (_, i) => novel.slice(i * 100_000, i * 100_000 + length));
  expect(stretches.map((text) => noteOn(text)).filter(Boolean)).toEqual([]);
});

test("short files of similar lines get no note", async () => {
  for (const { data } of DATASETS) {
    const { text } = await readTextFile(
      new Blob([readFileSync(`tests/samples/datasets/${data.file}`)]),
      data.file,
      data,
    );
    expect(noteOn(text), data.file).toBeUndefined();
  }
});

test("a book that ends in a licence or a list is noted", async () => {
  const book = novel.slice(50_000, 80_000);
  expect(noteOn(book + licence.repeat(3))).toMatch(/unlike the rest/);
  expect(noteOn(book + (await loadCorpus("names")).slice(0, 2000))).toMatch(/unlike the rest/);
});

test("Project Gutenberg's licence is named, even where it is a small part of the tenth", () => {
  const end = `*** END OF THE PROJECT GUTENBERG EBOOK MOBY DICK ***\n${licence}`;
  expect(noteOn(novel.slice(0, 600_000) + end)).toContain(
    `last ${end.length.toLocaleString("en")} characters are Project`,
  );
});
