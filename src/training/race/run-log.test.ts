import { expect, test } from "vitest";
import { emptyResult, RunLog } from "./run-log.ts";

const blank = () => emptyResult({ run: { label: "SGD", method: "sgd" }, seed: 1 }, { memory: {} }, true);
const report = (step, loss = 3) => ({ step, loss, stateBytes: 0, liveStateBytes: 0, marks: [], probes: {} });
const stepsOf = (series) => series.map(([step]) => step);

test("a diverged run keeps no figure of the weights whose loss was out of bounds", () => {
  const log = new RunLog(blank(), 10, 83);
  for (const [i, loss] of [4, 3, 3, 12, Number.NaN].entries()) {
    log.addSteps([report(i + 1, loss)], 1);
    log.addValidation(i + 1, { loss: 3, curveLoss: 3, accuracy: 0.5 });
  }
  const { trainLoss, valLoss, accuracy } = log.result.series;
  expect(log.result).toMatchObject({ status: "diverged", valLoss: null, accuracy: null });
  // The loss of step 4 is that of the weights after step 3.
  expect([trainLoss, valLoss, accuracy].map(stepsOf)).toEqual([
    [1, 2, 3],
    [1, 2],
    [1, 2],
  ]);
});

test("a resumed run's time goes on from where it stood, and steps that are done again add none", () => {
  const result = blank();
  new RunLog(result, 10, 83).addSteps([report(1), report(2), report(3)], 10);
  new RunLog(result, 10, 83).addSteps([report(3), report(4)], 5);
  expect(stepsOf(result.series.trainLoss)).toEqual([1, 2, 3, 4]);
  expect(result.series.elapsedMs.map(([, ms]) => ms)).toEqual([10, 20, 30, 35]);
});
