import { expect, test } from "vitest";
import { finished } from "../../../tests/support/studies.ts";
import { outcomeOf } from "../sweep/curves.ts";
import { finalFigures } from "./final-figures.ts";

test("the final figures are read off a run's curves, compression and grids", () => {
  const optimizerState = [
    [1, 100],
    [3, 100],
    [4, 40],
    [10, 40],
  ];
  const run = finished(1, {
    series: {
      trainLoss: [],
      valLoss: [],
      stableRank: [
        [0, 0.5],
        [10, 0.2],
      ],
      optimizerState,
    },
    compression: { ratios: [0, 0.6, 0.8], truncated: [2, 2.4, 3], whitened: [2, 2.1, 2.2] },
    continual: { tasks: ["a", "b"], loss: [[2], [3, 1]], accuracy: [], acc: 0.3, bwt: -0.1 },
  });
  expect(finalFigures(run)).toEqual({
    meanState: 58,
    stableRank: 0.2,
    compressedLoss: 2.4,
    taskLoss: 2,
    taskAccuracy: 0.3,
    backwardTransfer: -0.1,
  });
  expect(Object.keys(finalFigures(finished(1, {})))).toEqual([]);
});

test("a sweep judges a continual run on all its texts, not on the first alone", () => {
  expect(outcomeOf([finished(0, { valLoss: 1, taskLoss: 3 })], 1).valLoss?.mean).toBe(3);
});
