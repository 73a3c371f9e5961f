import type { Expr } from "../../ops/tensor/expression.ts";
import { norm } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import type { Probe } from "../declaration.ts";
import type { RuleContext, UnitStep } from "../method.ts";
import type { Projection } from "../parts/projection.ts";
import { LIMITER_PROBE, normLimiter } from "./limiter.ts";

const EPS = 1e-8;
const TINY = 1e-30;

export const RECOVERY_PROBES: Record<"recovered" | "limiter", Probe> = {
  recovered: { label: "Recovered share", help: "The norm of the added remainder, over that of the whole update." },
  ...LIMITER_PROBE,
};

/** φ: how much Adam stretched R into N, by column or for the whole matrix. */
export function stretch(r: Expr, n: Expr, per: "column" | "matrix" = "column"): Tensor {
  return copy(norm(n, per).div(norm(r, per).add(EPS)));
}

/** Fira's update, in the weight's orientation: α·P·N + limit((A − α·P·R)·diag φ). */
export function recovery(
  context: RuleContext<{ scale: number; limiter: number }>,
  space: Projection,
): (step: UnitStep, matrices: Record<"a" | "r" | "n", Tensor>) => Expr {
  const { scale, limiter } = context.options;
  const limit = normLimiter(context, limiter);
  return (step, { a, r, n }) => {
    const remainder = a.sub(space.lift(r).mul(scale)).mul(stretch(r, n));
    const added = limit(space.orient(remainder), step);
    const update = space.orient(space.lift(n)).mul(scale).add(added);
    step.probe("recovered", () => norm(added).div(norm(update).max(TINY)));
    return update;
  };
}
