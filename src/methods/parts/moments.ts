import { type Scalar, valueAt } from "../../gpu/recording.ts";
import type { Shape } from "../../gpu/view.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { AsMomentum, State } from "../state.ts";

/** 1 − x, in float64 on the host: in float32, 1 − 0.99999 is already 0.1% off. */
export function complement(x: Scalar): Scalar {
  return typeof x === "number" ? 1 - x : (t) => 1 - x(t);
}

/** β·old + (1 − β)·value */
export function blend(old: Expr, value: Expr, beta: Scalar): Expr {
  return old.mul(beta).add(value.mul(complement(beta)));
}

/** Moves a running average towards `value`, and gives the new average. */
export function updateAverage(average: Tensor, value: Expr, beta: Scalar): Tensor {
  return average.assign(blend(average, value, beta));
}

/** 1 − βᵏ: what an average that started at zero still lacks after k steps. */
export function correction(beta: Scalar, count: Scalar = (t) => t): (t: number) => number {
  return (t) => 1 - valueAt(beta, t) ** valueAt(count, t);
}

/** √(1 − β₂ᵏ) / (1 − β₁ᵏ): both of Adam's corrections, as one factor on the step. */
export function foldedCorrection(betas: { beta1: number; beta2: number }, count?: Scalar): (t: number) => number {
  const [c1, c2] = [correction(betas.beta1, count), correction(betas.beta2, count)];
  return (t) => Math.sqrt(c2(t)) / c1(t);
}

/** A running average under `name`. With β = 0 it keeps nothing, and gives the value itself. */
export function momentum(
  state: State,
  name: string,
  shape: Shape,
  beta: number,
  asMomentum?: AsMomentum,
): (value: Expr) => Expr {
  if (beta === 0) return (value) => value;
  const average = state.moment(name, shape, asMomentum);
  return (value) => updateAverage(average, value, beta);
}
