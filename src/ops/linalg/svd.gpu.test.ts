import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { compute, expectClose, PROFILES, tensorOf } from "../../../tests/support/gpu.ts";
import {
  awkwardMatrices,
  expectOrthonormal,
  expectSameMatrix,
  forSizes,
  leading,
  member,
  randomMatrix,
  rounded,
  SPECTRA,
  signed,
  stackOf,
  withSpectrum,
} from "../../../tests/support/matrices.ts";
import { eig, svd, topVectors } from "./svd.ts";

function reference(a) {
  return new SingularValueDecomposition(a, { autoTranspose: true });
}

function expectFalling(values) {
  expect(values).toEqual(values.toSorted((a, b) => b - a));
}

describe.each(PROFILES)("svd, %s profile", (profile) => {
  test("gives sorted values and orthonormal, signed vectors, for any shape, spectrum and scale", () =>
    forSizes(
      [
        [1, 1],
        [1, 7],
        [7, 1],
        [33, 33],
        [64, 176],
      ],
      async (m, n, seed) => {
        const matrices = awkwardMatrices(m, n, seed);
        const got = await compute(profile, () => ({ ...svd(stackOf(matrices)) }));
        const k = Math.min(m, n);
        matrices.forEach((a, i) => {
          const [u, values, v] = [
            member(got.u, i, m, k),
            member(got.values, i, 1, k).getRow(0),
            member(got.v, i, n, k),
          ];
          expectOrthonormal(u);
          expectOrthonormal(v);
          expectSameMatrix(u, signed(u), 0);
          expectFalling(values);
          expectClose(values, reference(a).diagonal.slice(0, k));
          expectSameMatrix(u.mulRowVector(values).mmul(v.transpose()), a);
        });
      },
    ));

  test("resolves singular values far below what a Gram matrix would keep", async () => {
    const a = withSpectrum(30, 21, (i, k) => 1e-5 ** (i / (k - 1)));
    const { values } = await compute(profile, () => ({ ...svd(stackOf([a])) }));
    reference(a).diagonal.forEach((value, i) => {
      expect(values[i] / value).toBeCloseTo(1, 2);
    });
  });

  test.each([
    [12, 30],
    [30, 12],
    [16, 16],
  ])("the top vectors of %i×%i are a float64 SVD's", async (m, n) => {
    const a = withSpectrum(m, n, SPECTRA.even);
    const { top } = await compute(profile, () => ({ top: topVectors(stackOf([a]), 5) }));
    expectSameMatrix(member(top, 0, m, 5), signed(leading(reference(a).leftSingularVectors, 5)));
  });

  test("gives the identity for a zero or inactive matrix, and no more vectors than there are", async () => {
    const matrices = [Matrix.zeros(9, 6), randomMatrix(9, 6)];
    const { u, values, v } = await compute(profile, () => ({
      ...svd(stackOf(matrices), { active: tensorOf([2, 1, 1], [1, 0]), rank: 50 }),
    }));
    expectClose(values, Array(12).fill(0));
    for (const i of [0, 1]) {
      expectSameMatrix(member(u, i, 9, 6), Matrix.eye(9, 6), 0);
      expectSameMatrix(member(v, i, 6, 6), Matrix.eye(6), 0);
    }
  });
});

describe.each(PROFILES)("eig, %s profile", (profile) => {
  async function check(matrices) {
    const n = matrices[0].rows;
    const got = await compute(profile, () => eig(stackOf(matrices)));
    matrices.forEach((s, i) => {
      const [vectors, values] = [member(got.vectors, i, n, n), member(got.values, i, 1, n).getRow(0)];
      expectOrthonormal(vectors);
      expectSameMatrix(vectors, signed(vectors), 0);
      expectFalling(values);
      expectClose(values, new EigenvalueDecomposition(s, { assumeSymmetric: true }).realEigenvalues.toReversed(), 5e-5);
      expectSameMatrix(vectors.clone().mulRowVector(values).mmul(vectors.transpose()), s, 5e-5);
    });
  }

  test("gives a whole basis for any Gram matrix, singular ones included", () =>
    forSizes(
      [
        [1, 1],
        [24, 3],
      ],
      (m, n, seed) => check(awkwardMatrices(m, n, seed).map((a) => rounded(a.mmul(a.transpose())))),
    ));
});
