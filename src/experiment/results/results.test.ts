import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { resultsToCsv } from "./csv.ts";
import { mergeResults } from "./merge.ts";
import { validateResults } from "./results.ts";

const [adamw, muon] = [{ method: "adamw" }, { method: "muon" }];
const make = (runs, seeds = [1], steps = 400) =>
  fakeResults({ training: { seeds, steps }, runs }, (run, seed) => run.method.length / 2 + seed / 10);

test("results must match their config", () => {
  const results = make([adamw, muon]);
  expect(validateResults(results)).toEqual(results);
  expect(() => validateResults({ ...results, runs: results.runs.toReversed() })).toThrow(/runs\[0\].*adamw, seed 1/);
  expect(() => validateResults({ ...results, version: 2 })).toThrow(/version 2/);
  expect(() => validateResults(results.config)).toThrow(/not a results file/);
});

describe("merging", () => {
  test("joins runs and seeds", () => {
    const parts = [make([adamw]), make([muon]), make([adamw, muon], [2])];
    expect(mergeResults(parts)).toEqual(make([adamw, muon], [1, 2]));
  });

  test("prefers the finished copy, and keeps its adapter", () => {
    const [stopped, finished] = [make([adamw]), make([adamw])];
    stopped.runs[0].status = "stopped";
    finished.adapter.vendor = "other";
    expect(mergeResults([stopped, finished]).runs).toMatchObject([
      { status: "finished", adapter: { vendor: "other" } },
    ]);
  });

  test("keeps the fingerprint of the kernels that trained each run", () => {
    const [early, late] = [make([adamw]), make([muon])];
    late.adapter.fingerprint = "late";
    expect(mergeResults([late, early]).runs.map((run) => run.adapter)).toEqual([undefined, early.adapter]);
  });

  test("refuses other conditions and holes", () => {
    expect(() => mergeResults([make([adamw]), make([muon], [1], 200)])).toThrow(/differ in training.steps/);
    expect(() => mergeResults([make([adamw]), make([muon], [2])])).toThrow(/"AdamW" at seed 2/);
  });
});

test("CSV is tidy, and labels stay text", () => {
  const labels = ["=1+1", "@a\n,b", " -2", '<b>"é"'];
  const results = make(labels.map((label) => ({ ...adamw, label })));
  results.runs[0].probes = { angle: { q: [[3, -0.5]] } };
  const { data } = Papa.parse(resultsToCsv(results), { header: true, skipEmptyLines: true });
  expect([...new Set(data.map((row) => row.label))]).toEqual(["'=1+1", "'@a\n,b", "' -2", '<b>"é"']);
  expect(data.find((row) => row.metric === "angle")).toMatchObject({ run: "0", matrix: "q", step: "3", value: "-0.5" });
  expect(data.filter((row) => row.run === "1" && row.metric === "valLoss").map((row) => row.step)).toEqual([
    "0",
    "200",
    "400",
  ]);
});

test("CSV gives each figure of a whole run under its own name", () => {
  const results = make([adamw]);
  const forgetting = [{ text: "Moby-Dick", before: 1.5, after: 1.75 }];
  Object.assign(results.runs[0], { valLoss: 2, accuracy: 0.25, forgetting, sharedState: 64, modelMs: 7, updateMs: 3 });
  const { data } = Papa.parse(resultsToCsv(results), { header: true, skipEmptyLines: true, dynamicTyping: true });
  expect(
    Object.fromEntries(data.filter(({ step }) => step === null).map((row) => [row.metric, row.value])),
  ).toMatchObject({
    finalValLoss: 2,
    finalAccuracy: 0.25,
    "lossBefore.Moby-Dick": 1.5,
    "lossAfter.Moby-Dick": 1.75,
    sharedState: 64,
    stepMs: 10,
    modelMs: 7,
    updateMs: 3,
    dispatchesPerStep: 70,
    "memory.peak": 1750,
  });
});
