import { expect, test } from "vitest";
import { formatScore, summarizeGrid, withRow } from "./continual.ts";

const tasks = ["a", "b", "c"];
const gridOf = (rows) =>
  rows.reduce(
    (grid, row) =>
      withRow(
        grid,
        row.map((accuracy) => ({ accuracy, loss: 2 - accuracy })),
      ),
    { tasks, loss: [], accuracy: [] },
  );
const ROWS = [[0.5], [0.4, 0.6], [0.2, 0.5, 0.8]];

test("ACC is the mean of the last row, and BWT the mean change from the diagonal", () => {
  expect(gridOf(ROWS)).toMatchObject({ accuracy: ROWS, acc: expect.closeTo(0.5), bwt: expect.closeTo(-0.2) });
  expect(gridOf(ROWS.slice(0, 1))).not.toHaveProperty("bwt");
  expect(summarizeGrid([{ continual: gridOf(ROWS) }], "loss").bwt).toEqual({ mean: expect.closeTo(0.2), sd: null });
});

test("seeds are averaged over the rows that all of them have", () => {
  const seeds = [{ continual: gridOf(ROWS) }, { continual: gridOf([[0.7], [0.4, 0.8]]) }];
  const { grid, acc, bwt } = summarizeGrid(seeds, "accuracy");
  expect(grid).toEqual([[expect.closeTo(0.6)], [expect.closeTo(0.4), expect.closeTo(0.7)]]);
  expect([acc.mean, bwt.mean, bwt.sd]).toEqual([0.55, -0.2, Math.SQRT2 / 10].map((value) => expect.closeTo(value)));
  expect(summarizeGrid([{}], "accuracy")).toBeUndefined();
});

test("a change has a sign, unless it rounds to nothing", () => {
  expect([-0.012, 0.012, -0.0001].map((value) => formatScore(value, "accuracy", true))).toEqual([
    "−1.2",
    "+1.2",
    "0.0",
  ]);
});
