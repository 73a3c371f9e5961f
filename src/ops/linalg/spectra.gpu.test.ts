import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { compute, expectClose, noise, PROFILES, tensorOf } from "../../../tests/support/gpu.ts";
import { newtonSchulz } from "./newton-schulz.ts";
import { stableRank } from "./stable-rank.ts";

const decompose = (m, n, values) =>
  new SingularValueDecomposition(Matrix.from1DArray(m, n, values), { autoTranspose: true });

function exactStableRank(m, n, values) {
  const { diagonal } = decompose(m, n, values);
  return diagonal.reduce((total, value) => total + value ** 2, 0) / diagonal[0] ** 2 / Math.min(m, n);
}

describe.each(PROFILES)("%s profile", (profile) => {
  test.each([
    [64, 64, 0.02],
    [176, 64, 1e-20],
    [33, 257, 1e15],
    [1, 9, 1],
  ])("the stable rank of random %i×%i matrices of scale %d is within a hundredth of an SVD's", async (m, n, scale) => {
    const matrices = [1, 2, 3].map((seed) => noise(m * n, seed));
    const scaled = matrices.flat().map((value) => value * scale);
    const { ranks } = await compute(profile, () => ({ ranks: stableRank(tensorOf([3, m, n], scaled)) }));
    for (const [i, values] of matrices.entries()) expectClose([ranks[i]], [exactStableRank(m, n, values)], 0.01);
  });

  test("and so it is where all singular values lie just below the first, and it is 0 for a zero matrix", async () => {
    const gaps = [0, 0.002, 0.005, 0.01, 0.03];
    const diagonal = (gap) => Matrix.diag(Array.from({ length: 64 }, (_, i) => (i === 7 ? 1 : 1 - gap))).to1DArray();
    const values = [...gaps.flatMap(diagonal), ...Array(64 * 64).fill(0)];
    const { ranks } = await compute(profile, () => ({ ranks: stableRank(tensorOf([6, 64, 64], values)) }));
    for (const [i, gap] of gaps.entries()) expectClose([ranks[i]], [(1 + 63 * (1 - gap) ** 2) / 64], 0.01);
    expect(ranks[5]).toBe(0);
  });

  test.each([
    [33, 20],
    [20, 33],
    [1, 5],
  ])("Newton–Schulz applies its polynomial to the singular values of a %i×%i matrix", async (m, n) => {
    const values = noise(m * n);
    const { x } = await compute(profile, () => ({ x: newtonSchulz(tensorOf([1, m, n], values), 5, 1e-7) }));
    const { diagonal, leftSingularVectors: u, rightSingularVectors: v } = decompose(m, n, values);
    let singular = diagonal.map((value) => value / Math.hypot(...diagonal));
    for (let i = 0; i < 5; i++) singular = singular.map((s) => 3.4445 * s - 4.775 * s ** 3 + 2.0315 * s ** 5);
    expectClose(x, u.mmul(Matrix.diag(singular)).mmul(v.transpose()).to1DArray(), 1e-4);
  });
});
