import { expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { band, margin } from "./statistics.ts";
import { formatUpdateShare, needsTwoRatesNote, reachNote, summarize } from "./summary.ts";
import { describeVerdict } from "./verdict.ts";

function race(adamw, muon) {
  const config = { training: { seeds: adamw.map((_, i) => i) }, runs: [{ method: "muon" }, { method: "adamw" }] };
  return fakeResults(config, (run, seed) => (run.method === "adamw" ? adamw : muon)[seed]);
}

test("a row's update time is the mean of its seeds', and absent if one of them has none", () => {
  const results = race([2, 2], [2, 2]);
  for (const [i, updateMs] of [2, 3, 1].entries()) results.runs[i].updateMs = updateMs;
  const rows = summarize(results);
  expect(rows.map(({ updateMs }) => updateMs)).toEqual([2.5, null]);
  expect(rows.map(formatUpdateShare)).toEqual(["25%", undefined]);
});

test("the margin is Student's", () => {
  expect(margin([1, 2, 3])).toBeCloseTo(2.484, 3);
  expect(margin([1])).toBeNull();
});

test("a band covers the steps that every seed has", () => {
  expect(
    band([
      [
        [1, 2],
        [2, 9],
      ],
      [[1, 4]],
    ]),
  ).toEqual([{ step: 1, mean: 3, low: 2, high: 4 }]);
});

test.each([
  ["better", [2.0, 2.3, 2.6], [1.95, 2.26, 2.55]],
  ["worse", [2.0, 2.3, 2.6], [2.05, 2.34, 2.65]],
  ["too close to call", [2.0, 2.3, 2.6], [1.7, 2.35, 2.5]],
  ["too close to call", [2, 2, 2], [1.999, 1.999, 1.999]],
  ["one seed", [3], [1]],
  ["diverged", [2, 2, 2], [1, 1, null]],
  ["baseline diverged", [2, null], [1, 1]],
])("%s: %j against %j", (kind, adamw, muon) => {
  const [row, baseline] = summarize(race(adamw, muon));
  expect(row.verdict.kind).toBe(kind);
  expect(baseline.verdict).toBeNull();
});

test("mean, spread, rank, and steps and time to the baseline's loss", () => {
  const results = race([2.9, 3.1], [1.9, 2.1]);
  const rows = summarize(results);
  expect(rows[0].valLoss.mean).toBeCloseTo(2);
  expect(rows[0].valLoss.sd).toBeCloseTo(Math.SQRT2 / 10);
  expect(rows).toMatchObject([
    { rank: 1, provisional: false, reach: { steps: 200, ms: 2000 } },
    { rank: 2, reach: { steps: 400 } },
  ]);
  expect(describeVerdict(rows[0].verdict)).toBe("better (−1.000 ± 0.000)");
  expect(needsTwoRatesNote(results, rows, 1)).toBe(true);
  expect(summarize(results, 0)[1].reach).toBeNull();
});

test("steps to match holds curves against the baseline's curve, whose windows are easier than all of them", () => {
  const results = race([3.062], [3.062]);
  for (const run of results.runs)
    run.series.valLoss = [
      [100, 3.083],
      [200, 3.037],
      [300, 3.017],
      [400, 3.01],
    ];
  expect(summarize(results).map(({ reach }) => reach.steps)).toEqual([400, 400]);
  expect(reachNote(results, summarize(results))).toBeUndefined();
});

test("curves that end on other windows give a rough figure with a note, or none if they passed below that end", () => {
  const results = race([3], [2]);
  for (const run of results.runs) run.curveWindows = undefined;
  expect(summarize(results)[0].reach.steps).toBe(200);
  expect(reachNote(results, summarize(results))).toContain("rough");
  results.runs[1].series.valLoss[1] = [200, 2.9];
  expect(summarize(results).map(({ reach }) => reach)).toEqual([null, null]);
});

test("by accuracy, higher is better", () => {
  const results = race([2, 2.1], [1, 1.1]);
  for (const [i, accuracy] of [0.4, 0.5, 0.6, 0.701].entries()) results.runs[i].accuracy = accuracy;
  const rows = summarize(results, 1, "accuracy");
  expect(rows.map(({ rank }) => rank)).toEqual([2, 1]);
  expect(describeVerdict(rows[0].verdict)).toMatch(/^worse \(−20.[01] ± 0.6 points\)$/);
});

test("a run with a diverged seed is not ranked on its survivors", () => {
  expect(summarize(race([2, 2], [1, null])).map((row) => row.rank)).toEqual([null, 1]);
});

test("an unfinished race is provisional, and compared at the same step", () => {
  const results = race([2], [3]);
  Object.assign(results.runs[0], { status: "stopped", valLoss: 3.5 }).series.valLoss.pop();
  const [row] = summarize(results);
  expect(row).toMatchObject({ provisional: true, verdict: { difference: 0.5, provisional: true } });
});

test("so is a finished run's verdict while its baseline still trains", () => {
  const results = race([2], [3]);
  Object.assign(results.runs[1], { status: "running", valLoss: 3 }).series.valLoss.pop();
  expect(summarize(results)[0].verdict).toMatchObject({ difference: 0.5, provisional: true });
});
