import { normalized } from "../../ops/linalg/stages.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import { MIN_SCALE } from "../../ops/tensor/floors.ts";
import { sum } from "../../ops/tensor/reduce.ts";

/** ‖kept‖² / ‖whole‖² for each matrix, where `kept` is a projection of `whole`, or its singular values. Zero gives 0. */
export function keptShare(kept: Expr, whole: Expr): Expr {
  const { unit, scale } = normalized(whole);
  return sum(kept.div(scale.max(MIN_SCALE)).square(), "matrix").div(sum(unit.square(), "matrix").max(MIN_SCALE));
}
