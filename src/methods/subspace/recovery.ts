import type { Expr } from "../../ops/tensor/expression.ts";
import { MIN_NORM } from "../../ops/tensor/floors.ts";
import { norm } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import type { Probe } from "../declaration.ts";
import type { RuleContext, UnitStep } from "../method.ts";
import type { Projection } from "../parts/projection.ts";
import { LIMITER_PROBE, type NormLimiter } from "./limiter.ts";

const EPS = 1e-8;

export const RECOVERY_PROBES: Record<"recovered" | "limiter", Probe> = {
  recovered: { label: "Recovered share", help: "The norm of the added remainder, over that of the whole update." },
  ...LIMITER_PROBE,
};

/** φ: how much Adam stretched R into N, by column or for the whole matrix. */
export function adamGain(r: Expr, n: Expr, per: "column" | "matrix" = "column"): Tensor {
  return copy(norm(n, per).div(norm(r, per).add(EPS)));
}

/** The update in the weight's orientation, from the gradient A, its coordinates R = PᵀA and Adam's direction N for those. */
type FullUpdate = (step: UnitStep, matrices: Record<"a" | "r" | "n", Tensor>) => Expr;

/** GaLore's update: α·P·N. */
export function withoutRecovery({ options }: RuleContext<{ scale: number }>, space: Projection): FullUpdate {
  return (_, { n }) => space.orient(space.lift(n)).mul(options.scale);
}

/** Fira's update: α·P·N + limit((A − α·P·R)·diag φ). */
export function recovery(
  { options: { scale } }: RuleContext<{ scale: number }>,
  space: Projection,
  limiter: NormLimiter,
): FullUpdate {
  return (step, { a, r, n }) => {
    const remainder = a.sub(space.lift(r).mul(scale)).mul(adamGain(r, n));
    const added = limiter.limit(space.orient(remainder), step);
    const update = space.orient(space.lift(n)).mul(scale).add(added);
    step.probe("recovered", () => norm(added).div(norm(update).max(MIN_NORM)));
    return update;
  };
}
