import { type Expr, where } from "../tensor/expression.ts";
import { descendingOrder, gatherColumns } from "../tensor/gather.ts";
import { maximum, sum } from "../tensor/reduce.ts";
import { copy, materialize, type Tensor, temporary } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";
import { householder, orthonormalize } from "./qr.ts";
import { corner, type DecompositionOptions, dispatchStages, normalized, optional, padded } from "./stages.ts";

export interface SpectrumOptions extends DecompositionOptions {
  /** Gives only so many of the leading values and vectors, or all if there are fewer. */
  rank?: number;
}

/** Vectors are columns, and `values` is [stack, 1, k], falling. So a matrix is `matmul(u.mul(values), v.T)`. */
export interface Svd {
  u: Tensor;
  values: Tensor;
  v: Tensor;
}

/** About twice what the slowest spectra take. Sweeps after convergence do no work. */
function sweepsFor(n: number): number {
  return 4 + 2 * Math.ceil(Math.log2(n));
}

/** The square matrices times rotations that make their columns orthogonal. */
function orthogonalizeColumns(square: Expr): Tensor {
  const [members, rows] = square.shape;
  const columns = padded(square, 1, 8);
  const [quads, sweeps] = [columns.columns / 4, sweepsFor(rows)];
  dispatchStages({
    kernel: "linalg/jacobi",
    reads: {},
    writes: { columns, unsettled: temporary([members, 1, sweeps]).assign(0) },
    params: { rows, quads, sweeps },
    members,
    stages: sweeps * (quads - 1),
    items: quads / 2,
    turns: 2 * rows + 7,
  });
  return corner(columns, rows, rows);
}

/**
 * The singular values and right vectors of tall matrices. With A = Q·R, rotating the columns of Rᵀ until they are
 * orthogonal leaves V·Σ. Starting from Rᵀ saves sweeps (Drmač and Veselić, "New Fast and Accurate Jacobi SVD Algorithm").
 */
function rightSpectrum(tall: Expr, options: SpectrumOptions): { values: Tensor; vectors: Tensor } {
  const { unit, scale } = normalized(tall, options);
  const scaled = orthogonalizeColumns(householder(unit, scale).r.T);
  const squares = sum(scaled.square(), "column");
  const order = descendingOrder(squares).slice(2, 0, Math.min(options.rank ?? tall.columns, tall.columns));
  return {
    values: copy(gatherColumns(squares, order).sqrt().mul(scale)),
    // Where dividing by σ would fail, QR completes the basis.
    vectors: householder(gatherColumns(scaled, order), scale).q,
  };
}

/** For each column, the sign of its entry of largest magnitude. */
export function leadingSigns(vectors: Tensor): Expr {
  return where(maximum(vectors, "column").less(maximum(vectors.neg(), "column")), -1, 1);
}

/**
 * The thin singular value decomposition, by one-sided Jacobi. Both sets of vectors are orthonormal whatever the rank,
 * and the identity for a zero matrix. Each left vector's entry of largest magnitude is positive.
 * What is not used is not computed.
 */
export function svd(matrices: Expr, options: SpectrumOptions = {}): Svd {
  const source = materialize(matrices);
  const wide = source.rows <= source.columns;
  const tall = wide ? source.T : source;
  const { values, vectors: short } = rightSpectrum(tall, options);
  const long = orthonormalize(matmul(tall, short), options);
  const [u, v] = wide ? [short, long] : [long, short];
  const signs = leadingSigns(u);
  return { v: optional(v.mul(signs)), u: copy(u.mul(signs)), values };
}

/** The `rank` leading left singular vectors, sorted and signed as by `svd`. */
export function topVectors(matrices: Expr, rank: number, options?: DecompositionOptions): Tensor {
  return svd(matrices, { ...options, rank }).u;
}

/**
 * The eigenvectors of positive semi-definite matrices, such as Gram matrices, by falling eigenvalue and signed as by
 * `svd`: always an orthogonal basis.
 */
export function eig(symmetric: Expr, options?: SpectrumOptions): { vectors: Tensor; values: Tensor } {
  const { rows, columns } = symmetric;
  if (rows !== columns) throw new Error(`A ${rows}×${columns} matrix has no eigenvectors: it is not square.`);
  const { u, values } = svd(symmetric, options);
  return { vectors: u, values };
}
