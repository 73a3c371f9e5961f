import { Matrix, QrDecomposition, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { compute, expectClose, PROFILES } from "../../../tests/support/gpu.ts";
import {
  awkwardMatrices,
  expectOrthonormal,
  expectSameMatrix,
  forSizes,
  leading,
  member,
  randomMatrix,
  SCALES,
  signed,
  stackOf,
  withSpectrum,
} from "../../../tests/support/matrices.ts";
import { blockKrylov, subspaceIteration } from "./krylov.ts";
import { matmul } from "./matmul.ts";

const orth = (a) => new QrDecomposition(a).orthogonalMatrix;
const projector = (basis) => basis.mmul(basis.transpose());
const exactSvd = (a) => new SingularValueDecomposition(a, { autoTranspose: true });
/** Slow enough that a few iterations do not find the exact answer. */
const slowDecay = (i) => 0.9 ** i;
const atEveryScale = (m, n) => [1e-20, ...SCALES].map((scale, i) => withSpectrum(m, n, (j) => scale * slowDecay(j), i));

describe.each(PROFILES)("%s profile", (profile) => {
  test.each([
    [30, 17],
    [17, 30],
    [20, 20],
  ])("subspace iteration on %i×%i takes the steps that it takes in float64", async (m, n) => {
    const [matrices, sketch] = [atEveryScale(m, n), randomMatrix(n, 5, 99)];
    const { basis } = await compute(profile, () => {
      const a = stackOf(matrices);
      return { basis: subspaceIteration(a, matmul(a, stackOf([sketch])), 2) };
    });
    matrices.forEach((a, i) => {
      const gram = a.mmul(a.transpose());
      const want = orth(gram.mmul(orth(gram.mmul(orth(a.mmul(sketch))))));
      expectSameMatrix(projector(member(basis, i, m, 5)), projector(want));
    });
  });

  test.each([
    [30, 17],
    [17, 30],
    [20, 20],
  ])("block Krylov on %i×%i finds what it finds in float64", async (m, n) => {
    const [matrices, start] = [atEveryScale(m, n), randomMatrix(n, 5, 99)];
    const got = await compute(profile, () => ({
      ...blockKrylov(stackOf(matrices), { rank: 3, blocks: 2, start: stackOf([start]) }),
    }));
    matrices.forEach((a, i) => {
      const next = (block) => orth(a.transpose().mmul(a.mmul(block)));
      const first = next(start);
      const space = orth(Matrix.zeros(n, 10).setSubMatrix(first, 0, 0).setSubMatrix(next(first), 0, 5));
      const want = exactSvd(a.mmul(space));
      const [u, v] = [leading(want.leftSingularVectors, 3), leading(space.mmul(want.rightSingularVectors), 3)];
      expectClose(member(got.values, i, 1, 3).getRow(0), want.diagonal.slice(0, 3));
      expectSameMatrix(member(got.u, i, m, 3).mmul(member(got.v, i, n, 3).transpose()), u.mmul(v.transpose()), 1e-4);
    });
  });

  test("block Krylov reaches the exact vectors when it starts from its last answer again and again", async () => {
    const a = withSpectrum(36, 32, slowDecay);
    const { cold, warm } = await compute(profile, () => {
      const search = (start) => blockKrylov(stackOf([a]), { rank: 4, blocks: 2, start });
      const first = search(stackOf([randomMatrix(32, 8, 99)]));
      let last = first;
      for (let round = 0; round < 12; round++) {
        const start = stackOf([randomMatrix(32, 8, 100 + round)]);
        start.slice(2, 0, 4).assign(last.v);
        last = search(start);
      }
      return { cold: first.u, warm: last.u };
    });
    const want = signed(leading(exactSvd(a).leftSingularVectors, 4));
    expect(Matrix.sub(member(cold, 0, 36, 4), want).norm()).toBeGreaterThan(1e-3);
    expectSameMatrix(member(warm, 0, 36, 4), want);
  });

  test("both stay orthonormal for any shape, spectrum and scale, and capture a matrix of rank one", () =>
    forSizes(
      [
        [1, 9],
        [9, 1],
      ],
      async (m, n, seed) => {
        const matrices = awkwardMatrices(m, n, seed);
        const rank = Math.ceil(Math.min(m, n) / 4);
        const got = await compute(profile, () => {
          const [a, start] = [stackOf(matrices), stackOf([randomMatrix(n, rank, seed + 99)])];
          return {
            basis: subspaceIteration(a, matmul(a, start), 1),
            ...blockKrylov(a, { rank, blocks: Math.min(2, n), start }),
          };
        });
        matrices.forEach((a, i) => {
          const [basis, u, v] = [member(got.basis, i, m, rank), member(got.u, i, m, rank), member(got.v, i, n, rank)];
          for (const vectors of [basis, u, v]) expectOrthonormal(vectors);
          if (exactSvd(a).diagonal[1] > 1e-7 * a.norm()) return;
          expectSameMatrix(projector(basis).mmul(a), a);
          expectSameMatrix(u.mulRowVector(member(got.values, i, 1, rank)).mmul(v.transpose()), a);
        });
      },
    ));
});
