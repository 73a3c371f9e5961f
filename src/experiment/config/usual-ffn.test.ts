import { expect, test } from "vitest";
import { openJson } from "../files/open-file.ts";

function notesOf(settings) {
  const notes = [];
  openJson({ ...settings, runs: [{ method: "adamw" }] }, undefined, (note) => notes.push(note));
  return notes;
}

test.each([
  [{ architecture: "gpt2", width: 768, heads: 12 }, /stays at 176, .*"ffn": 3072/],
  [{ width: 128 }, /stays at 176, .*"ffn": 352/],
  [{ width: 96 }, /stays at 176, .*"ffn": 256/],
])("a width without an FFN is noted: %j", (model, words) => {
  expect(notesOf({ model })).toEqual([expect.stringMatching(words)]);
});

test.each([
  {},
  { model: { width: 64 } },
  { model: { width: 128, ffn: 176 } },
  { preset: "llama-1b", model: { width: 2048 } },
  { model: { width: 128 }, start: { folder: "base" } },
])("nothing is said of %j", (settings) => {
  expect(notesOf(settings)).toEqual([]);
});
