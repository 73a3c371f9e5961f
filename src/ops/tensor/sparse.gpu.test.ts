import { expect, test } from "vitest";
import { compute, tensorOf } from "../../../tests/support/gpu.ts";
import { gatherEntries, scatterAdd } from "./sparse.ts";
import { copy, input } from "./tensor.ts";

test("adds to the listed entries of each matrix, and picks them out again", async () => {
  const { matrices, entries } = await compute("software", () => {
    const places = input([2, 1, 2], () => Uint32Array.of(0, 5, 2, 3), { type: "u32" });
    const matrices = copy(tensorOf([2, 2, 3], [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]));
    scatterAdd(matrices, places, tensorOf([2, 1, 2], [100, 200, 300, 400]));
    return { matrices, entries: gatherEntries(matrices, places) };
  });
  expect([...matrices]).toEqual([101, 2, 3, 4, 5, 206, 7, 8, 309, 410, 11, 12]);
  expect([...entries]).toEqual([101, 206, 309, 410]);
});
