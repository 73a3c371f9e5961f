import { type HostValue, type Scalar, valueAt } from "../../gpu/recording.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";

export function times(a: Scalar, b: Scalar): HostValue {
  return (t) => valueAt(a, t) * valueAt(b, t);
}

/** W ← W − rate·(direction + decay·W): decoupled decay, of the weight as it was. */
export function descend(weight: Tensor, direction: Expr, rate: Scalar, decay: number): void {
  weight.assign(weight.sub(direction.add(weight.mul(decay)).mul(rate)));
}

/** W ← (W − rate·direction)·(1 − rate·decay): decoupled decay, after the step. */
export function descendThenDecay(weight: Tensor, direction: Expr, rate: Scalar, decay: number): void {
  const moved = weight.sub(direction.mul(rate));
  weight.assign(moved.sub(moved.mul(times(rate, decay))));
}
