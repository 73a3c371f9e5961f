import type { Tensor } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";
import { eig, svd } from "./svd.ts";

/**
 * The left vectors, strongest first, that best keep a layer's outputs: those of W·C·Wᵀ, where C is Σ x·xᵀ over its inputs.
 * Without C they are W's own. Either way the decomposition is of the short side.
 */
export function outputBasis(weights: Tensor, covariance?: Tensor): Tensor {
  if (!covariance) return svd(weights).u;
  if (weights.rows <= weights.columns) return eig(matmul(matmul(weights, covariance), weights.T)).vectors;
  const { vectors, values } = eig(covariance);
  return svd(matmul(weights, vectors.mul(values.sqrt()))).u;
}

/** U·Uᵀ·W, with the first `rank` columns of the basis as U. */
export function truncate(weights: Tensor, basis: Tensor, rank: number, into?: Tensor): Tensor {
  const kept = basis.slice(2, 0, rank);
  return matmul(kept, matmul(kept.T, weights), { into });
}
