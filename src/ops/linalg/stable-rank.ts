import { type Expr, identity } from "../tensor/expression.ts";
import { MIN_NORM } from "../tensor/floors.ts";
import { maximum, norm, sum } from "../tensor/reduce.ts";
import { copy, type Tensor } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";

/** Squarings between normalizations: three leave the top eigenvalue above q⁻⁴, which float32 can still square. */
const SQUARINGS = 3;
const ROUNDS = 3;

/**
 * ‖A‖²_F / ‖A‖²₂ / min(m, n) of each matrix, and 0 for a zero matrix.
 *
 * σ₁² is the mean of the Gram matrix's eigenvalues λ, weighted by λ⁵¹². That is low by at most about ln(q)/512 however
 * close the top values lie, where power iteration on one vector would need hundreds of dispatches and some luck.
 */
export function stableRank(matrices: Expr): Tensor {
  const scaled = copy(matrices.div(maximum(matrices.abs(), "matrix").max(MIN_NORM)));
  const wide = scaled.rows > scaled.columns ? scaled.T : scaled;
  const gram = matmul(wide, wide.T);
  let power = gram;
  for (let round = 0; round < ROUNDS; round++) {
    power = copy(power.div(norm(power).max(MIN_NORM)));
    for (let i = 0; i < SQUARINGS; i++) power = matmul(power, power.T);
  }
  const trace = (square: Tensor): Tensor => sum(square.mul(identity(square.rows)), "matrix");
  const top = sum(gram.mul(power), "matrix").div(trace(power).max(MIN_NORM));
  return copy(trace(gram).div(top.max(MIN_NORM)).div(gram.rows));
}
