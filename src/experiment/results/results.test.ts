import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { compareResults } from "./check.ts";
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

  test("refuses other conditions and holes", () => {
    expect(() => mergeResults([make([adamw]), make([muon], [1], 200)])).toThrow(/differ in training.steps/);
    expect(() => mergeResults([make([adamw]), make([muon], [2])])).toThrow(/"AdamW" at seed 2/);
  });
});

test.each([
  [[], (run) => (run.valLoss += 0.005)],
  [[], (run) => (run.stepMs *= 5)],
  [["valLoss"], (run) => (run.valLoss -= 0.05)],
  [["trainLoss at step 1"], (run) => (run.series.trainLoss[0][1] += 0.005)],
  [["memory.workspace"], (run) => (run.memory.workspace += 4)],
  [["status", "valLoss"], (run) => Object.assign(run, { status: "diverged", valLoss: null })],
])("a check reports %j after %s", (figures, change) => {
  const now = make([adamw]);
  change(now.runs[0]);
  expect(compareResults(make([adamw]), now).map(({ figure }) => figure)).toEqual(figures);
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
