import fc from "fast-check";
import { Matrix, QrDecomposition } from "ml-matrix";
import { expect } from "vitest";
import { noise, tensorOf } from "./gpu.ts";

export function randomMatrix(rows: number, columns: number, seed = 1) {
  return Matrix.from1DArray(rows, columns, noise(rows * columns, seed));
}

function randomBasis(rows: number, columns: number, seed = 1) {
  return new QrDecomposition(randomMatrix(rows, columns, seed)).orthogonalMatrix;
}

export function rounded(matrix: Matrix) {
  return Matrix.from1DArray(matrix.rows, matrix.columns, matrix.to1DArray().map(Math.fround));
}

/** Singular value i of k, for the spectra that trouble decompositions. */
export const SPECTRA = {
  even: (i, k) => 1 - i / k,
  "condition 1e6": (i, k) => 1e-6 ** (i / Math.max(1, k - 1)),
  repeated: (i, k) => (i < k / 2 ? 1 : 0.25),
  flat: () => 1,
  "half rank": (i, k) => (i < k / 2 ? 1 - i / k : 0),
  "rank one": (i) => (i === 0 ? 1 : 0),
  zero: () => 0,
} satisfies Record<string, (i: number, k: number) => number>;

/** A float32 matrix with random singular vectors. */
export function withSpectrum(rows: number, columns: number, value: (i: number, k: number) => number, seed = 1) {
  const k = Math.min(rows, columns);
  const values = Array.from({ length: k }, (_, i) => value(i, k));
  const left = randomBasis(rows, k, seed).mulRowVector(values);
  return rounded(left.mmul(randomBasis(columns, k, seed + 1).transpose()));
}

export function stackOf(matrices: Matrix[]) {
  const values = matrices.flatMap((matrix) => matrix.to1DArray());
  return tensorOf([matrices.length, matrices[0].rows, matrices[0].columns], values);
}

/** One matrix of a stack that was read back. */
export function member(values: Float32Array, index: number, rows: number, columns: number) {
  const size = rows * columns;
  return Matrix.from1DArray(rows, columns, [...values.subarray(index * size, (index + 1) * size)]);
}

export function expectOrthonormal(basis: Matrix, tolerance = 2e-5) {
  expect(basis.transpose().mmul(basis).sub(Matrix.eye(basis.columns)).norm()).toBeLessThanOrEqual(tolerance);
}

export function expectSameMatrix(got: Matrix, want: Matrix, tolerance = 2e-5) {
  expect(Matrix.sub(got, want).norm()).toBeLessThanOrEqual(tolerance * want.norm());
}

export const SCALES = [1e-12, 1e-6, 1, 1e6];

/** Every spectrum once, at scales that take turns. */
export function awkwardMatrices(rows: number, columns: number, seed = 1) {
  return Object.values(SPECTRA).map((spectrum, i) =>
    withSpectrum(rows, columns, (j, k) => spectrum(j, k) * SCALES[(seed + i) % SCALES.length], seed + 2 * i),
  );
}

/** Each column with its entry of largest magnitude made positive. */
export function signed(vectors: Matrix) {
  const sign = (j) => (vectors.maxColumn(j) >= -vectors.minColumn(j) ? 1 : -1);
  return vectors.clone().mulRowVector(Array.from({ length: vectors.columns }, (_, j) => sign(j)));
}

export function leading(vectors: Matrix, count: number) {
  return vectors.subMatrix(0, vectors.rows - 1, 0, count - 1);
}

/** Checks `property` for some seeded sizes and data, and for the `fixed` sizes. */
export function forSizes(fixed: [number, number][], property: (m: number, n: number, seed: number) => Promise<void>) {
  const side = fc.integer({ min: 1, max: 40 });
  return fc.assert(fc.asyncProperty(side, side, fc.nat(1000), property), {
    seed: 2024,
    numRuns: fixed.length + 12,
    examples: fixed.map(([m, n], i): [number, number, number] => [m, n, i]),
    endOnFailure: true,
  });
}
