import { expect, test } from "vitest";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { runNotes } from "./run-notes.ts";

const notesOn = (settings, ...methods) =>
  runNotes(resolveConfig({ ...settings, runs: methods.map((method) => ({ method })) }));

test("a method that loses the starting model says so, once, and only if there is one", () => {
  const methods = ["lora", "low-rank", "low-rank", "sltrain"];
  expect(notesOn({ start: { model: "base" } }, ...methods).map((note) => note.split(":")[0])).toEqual([
    "Low-rank cannot truly fine-tune",
    "SLTrain cannot truly fine-tune",
  ]);
  expect(notesOn({}, ...methods)).toEqual([]);
});

test("a continual run says what a shared or frozen outer makes of it", () => {
  expect(notesOn({ training: { outer: "shared" } }, "LANCE, continual")).toEqual([expect.stringContaining("forgets")]);
  expect(notesOn({ training: { outer: "shared" } }, "lance")).toEqual([]);
  expect(notesOn({}, "LANCE, continual")).toEqual([]);
});
