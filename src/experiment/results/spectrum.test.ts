import { expect, test } from "vitest";
import {
  compressedRank,
  energyRank,
  entropyRank,
  isUnresolved,
  logCondition,
  normalizedStableRank,
} from "./spectrum.ts";

test("the measures of a known spectrum", () => {
  const values = [4.80405, 3.54426, 1.53601];
  expect(normalizedStableRank(values)).toBeCloseTo(0.548842, 5);
  expect(logCondition(values, "weight")).toBeCloseTo(1.14027, 4);
  expect(entropyRank(values)).toBeCloseTo(2.7394, 4);
  expect(energyRank(values)).toBe(2);
  expect(isUnresolved(values, "update")).toBe(false);
});

test("a zero matrix has no measures, and a rank-one matrix only a bound on its condition", () => {
  for (const measure of [normalizedStableRank, entropyRank, energyRank]) expect(measure([0, 0])).toBeNaN();
  expect(logCondition([0, 0], "weight")).toBeNaN();
  expect([entropyRank([2, 0]), isUnresolved([2, 0], "weight")]).toEqual([1, true]);
  expect(logCondition([2, 0], "weight")).toBeCloseTo(Math.log(1e6));
});

test("ratios become ranks", () => {
  const ranks = (m, n) => [0.2, 0.4, 0.6, 0.8].map((ratio) => compressedRank(m, n, ratio));
  expect([ranks(128, 128), ranks(344, 128), ranks(2, 2)]).toEqual([
    [51, 38, 25, 12],
    [74, 55, 37, 18],
    [1, 1, 1, 1],
  ]);
});
