import { expect, test } from "vitest";
import { compute, tensorOf } from "../../../tests/support/gpu.ts";
import { positions } from "./expression.ts";
import { descendingOrder, gatherColumns, gatherRows } from "./gather.ts";

test("orders each list from its largest value, with ties in their first order and a place for NaN", async () => {
  const { order } = await compute("software", () => {
    const lists = tensorOf([2, 1, 6], [-1, 3, -0, 3, 0, -2, 1, Number.NaN, 1e-30, 2, -1e30, 1]);
    return { order: gatherColumns(positions(2, 6), descendingOrder(lists)) };
  });
  expect([...order]).toEqual([1, 3, 2, 4, 0, 5, 1, 3, 0, 5, 2, 4]);
});

test("gathers rows and columns, by a list for each matrix or one for all", async () => {
  const { rows, columns } = await compute("software", () => {
    const matrices = tensorOf([2, 2, 3], [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    return {
      columns: gatherColumns(matrices, tensorOf([2, 1, 2], [2, 0, 1, 1])),
      rows: gatherRows(matrices.T, tensorOf([1, 1, 1], [2])),
    };
  });
  expect([...columns]).toEqual([3, 1, 6, 4, 8, 8, 11, 11]);
  expect([...rows]).toEqual([3, 6, 9, 12]);
});
