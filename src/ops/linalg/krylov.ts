import type { Expr } from "../tensor/expression.ts";
import { copy, materialize, type Tensor, temporary } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";
import { orthonormalize } from "./qr.ts";
import { type DecompositionOptions, normalized } from "./stages.ts";
import { type Svd, svd } from "./svd.ts";

/**
 * An orthonormal basis that nears the leading left singular vectors: `sample`, which is usually the matrix times
 * random columns, multiplied `rounds` times by A·Aᵀ. From "Finding Structure with Randomness", Halko, Martinsson and Tropp.
 */
export function subspaceIteration(
  matrices: Expr,
  sample: Expr,
  rounds: number,
  options?: DecompositionOptions,
): Tensor {
  const a = materialize(matrices);
  let basis = orthonormalize(sample, options);
  for (let round = 0; round < rounds; round++) {
    // A·Aᵀ squares the matrix's scale, which float32 cannot hold for a very small gradient.
    basis = orthonormalize(matmul(a, normalized(matmul(a.T, basis)).unit), options);
  }
  return basis;
}

export interface KrylovOptions {
  rank: number;
  /** How many blocks span the search space. Together they must have no more columns than the matrix. */
  blocks: number;
  /** The first block, n×b with b ≥ `rank`: random numbers, after any right vectors that an earlier call found. */
  start: Expr;
}

/**
 * The leading singular triples, sought in the span of AᵀA·start, (AᵀA)²·start and so on.
 * From "Randomized Block Krylov Methods for Stronger and Faster Approximate Singular Value Decomposition", Musco and Musco.
 */
export function blockKrylov(matrices: Expr, { rank, blocks, start }: KrylovOptions): Svd {
  const [stack, , n] = matrices.shape;
  const width = start.columns;
  if (rank > width || blocks * width > n) {
    throw new Error(`${blocks} blocks of ${width} columns cannot find ${rank} singular vectors of length ${n}.`);
  }
  const { unit, scale } = normalized(matrices);
  const a = copy(unit);
  const space = temporary([stack, n, blocks * width]);
  let block = orthonormalize(start);
  for (let i = 0; i < blocks; i++) {
    block = orthonormalize(matmul(a.T, matmul(a, block)));
    space.slice(2, i * width, width).assign(block);
  }
  const basis = orthonormalize(space);
  const { u, values, v } = svd(matmul(a, basis), { rank });
  return { u, values: copy(values.mul(scale)), v: matmul(basis, v) };
}
