import { test } from "vitest";
import { compute, expectClose, tensorOf } from "../../../tests/support/gpu.ts";
import { outputBasis, truncate } from "./truncation.ts";

const A = [3, 1, 0, 2, 1, 2, 1, 0, 0, 1, 4, 1];
const C = [1, 2, 0, 0, 2, 9, 0, 0, 0, 0, 1, 0, 0, 0, 0, 4];

test.each([3, 6])("plain and whitened truncation to rank 1 give the known first row, with %i rows", async (rows) => {
  const got = await compute("software", () => {
    // Rows of zeros make the matrix tall and change nothing else.
    const weights = tensorOf([1, rows, 4], [...A, ...Array(4 * (rows - 3)).fill(0)]);
    const firstRow = (covariance) => truncate(weights, outputBasis(weights, covariance), 1).slice(1, 0);
    return { plain: firstRow(), whitened: firstRow(tensorOf([1, 4, 4], C)) };
  });
  expectClose(got.plain, [0.89771, 1.00393, 1.69033, 0.83851]);
  expectClose(got.whitened, [1.60643, 1.4862, 1.51345, 1.07896]);
});
