import { type Expr, identity, where } from "../tensor/expression.ts";
import { MIN_RATIO_DIVISOR } from "../tensor/floors.ts";
import { sum } from "../tensor/reduce.ts";
import { copy, type Tensor } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";
import { normalized } from "./stages.ts";

/**
 * For each row of the Gram matrix on the short side: its diagonal entry over the mean magnitude of its others.
 * The result is [stack, min(m, n), 1], and 0 for a zero matrix.
 */
export function diagonalDominance(matrices: Expr): Tensor {
  const unit = copy(normalized(matrices).unit);
  const wide = unit.rows > unit.columns ? unit.T : unit;
  const gram = matmul(wide, wide.T);
  const others = sum(where(identity(gram.rows), 0, gram.abs()), "row").div(Math.max(1, gram.rows - 1));
  return copy(sum(wide.square(), "row").div(others.add(MIN_RATIO_DIVISOR)));
}
