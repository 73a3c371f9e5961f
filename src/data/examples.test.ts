import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { UNSCORED } from "../ops/layers/cross-entropy.ts";
import { trainingCount } from "./dataset.ts";
import {
  encodeExamples,
  exampleBatch,
  exampleCount,
  examplesText,
  firstExamples,
  validationGroups,
} from "./examples.ts";
import { loadCorpus } from "./load-corpus.ts";
import { loadTask } from "./load-task.ts";
import { TASK_IDS, TASKS } from "./tasks.ts";
import { decode, encode, fitTokenizer } from "./tokens.ts";

test("a row is a line break, the prompt, a space, the answer and a line break, of which the last two are scored", () => {
  const tokenizer = fitTokenizer(["\n ab01"]);
  const rows = encodeExamples([{ prompt: "ab", answer: "01" }], tokenizer, 8);
  const row = [...exampleBatch(rows, { batch: 1, sequence: 8 }, 1, 1)];
  expect(
    decode(
      tokenizer,
      row.map((token) => token % UNSCORED),
    ),
  ).toBe("\nab 01\n\n\n");
  expect(row.map((token) => Number(token < UNSCORED)).join("")).toBe("000011100");
});

test("every example comes back whole or is counted, and validation scores each answer once", () => {
  const text = fc.string({ unit: fc.constantFrom("a", " ", "\n", "é", "語", "😀"), minLength: 1, maxLength: 6 });
  const examples = fc.array(fc.record({ prompt: text, answer: text }), { maxLength: 12 });
  const property = fc.property(
    examples,
    fc.constantFrom("characters", "bytes"),
    fc.integer({ min: 4, max: 40 }),
    (all, kind, sequence) => {
      const tokenizer = fitTokenizer([examplesText(all)], kind);
      const fitting = all.filter(
        ({ prompt, answer }) => encode(tokenizer, `\n${prompt} ${answer}\n`).length <= sequence + 1,
      );
      const rows = encodeExamples(all, tokenizer, sequence);
      expect(firstExamples(rows, tokenizer, 99)).toEqual(fitting);
      expect(rows.tooLong).toBe(all.length - fitting.length);
      const scored = validationGroups(rows, sequence).flatMap(({ windows }) =>
        [...windows].filter((token) => token < UNSCORED),
      );
      expect(scored.sort()).toEqual(fitting.flatMap(({ answer }) => [...encode(tokenizer, `${answer}\n`)]).sort());
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

describe.each(TASK_IDS)("the task %s", (id) => {
  test("fits its sequence, and validates on words that the base model never saw", async () => {
    const [{ train, validation }, mixed] = await Promise.all([loadTask(id), loadCorpus("mixed")]);
    expect(train).toContainEqual(
      id === "rhythm" ? { prompt: "abate", answer: "01" } : { prompt: "AH0 B EY1 T", answer: "abate" },
    );
    const rows = encodeExamples(validation, fitTokenizer([mixed]), TASKS[id].sizes.sequence);
    expect(rows.tooLong).toBe(0);
    expect(exampleCount(rows)).toBeGreaterThan(1024);

    const wordOf = (example) => (id === "rhythm" ? example.prompt : example.answer);
    const pretraining = mixed.slice(0, trainingCount(mixed.length));
    const prose = pretraining.slice(0, pretraining.length / 2).toLowerCase();
    const seen = new Set([
      ...prose.match(/[a-z]+/g),
      ...pretraining.match(/^[a-z]+(?= [A-Z])/gm),
      ...train.map(wordOf),
    ]);
    expect(validation.map(wordOf).filter((word) => seen.has(word))).toEqual([]);
  });
});
