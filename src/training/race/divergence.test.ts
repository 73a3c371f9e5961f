import { expect, test } from "vitest";
import { finalDivergence, trainingDivergence } from "./divergence.ts";

const UNIFORM = Math.fround(Math.log(83));
const curve = (losses) => losses.map((loss, i) => [i + 1, loss]);
const repeat = (count, loss) => new Array(count).fill(loss);

/** The step at which a run with these losses is stopped, and the onset that it is given. */
function verdict(losses) {
  for (let step = 1; step <= losses.length; step++) {
    const divergence = trainingDivergence(curve(losses.slice(0, step)), 83);
    if (divergence) return [step, divergence.onset];
  }
}

test.each([
  ["NaN", [4.4, 4, Number.NaN], [3, 3]],
  ["NaN at once", [Number.NaN], [1, 1]],
  ["a huge finite loss", [4.4, 4, 12, 3e30], [4, 3]],
  ["a high plateau", [4.4, ...repeat(30, 11)], [21, 2]],
  ["an overflow that leaves a uniform guess", [4.41, ...repeat(9, UNIFORM)], [4, 2]],
  ["a spike that passes", [4.4, 3, ...repeat(19, 20), 3], undefined],
  ["no learning", [4.4188, 4.4189, 4.4188, 4.4187], undefined],
  ["a text learned by heart", [4.4, ...repeat(9, 0)], undefined],
  ["a high start", [14, ...repeat(30, 12)], undefined],
])("%s", (_, losses, expected) => {
  expect(verdict(losses)).toEqual(expected);
});

test("the last step is judged by the validation loss, but overfitting is no divergence", () => {
  const onset = (losses, valLoss) => finalDivergence(curve(losses), valLoss, 83)?.onset;
  expect([Number.NaN, 1e6, UNIFORM].map((valLoss) => onset([4.4, 3], valLoss))).toEqual([3, 3, 3]);
  expect(onset([4.4, 12, 12], 12)).toBe(2);
  expect(onset([4.4, 0.1], 12)).toBeUndefined();
});
