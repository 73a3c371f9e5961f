import { sameShape } from "../../gpu/view.ts";
import type { Unit } from "../../methods/method.ts";
import type { State } from "../../methods/state.ts";
import { diagonalDominance } from "../../ops/linalg/diagonal-dominance.ts";
import { maximum, mean } from "../../ops/tensor/reduce.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import { reportProbe } from "./step-report.ts";

/** After a unit's update, records the diagonal dominance of its momentum, or else of its gradient if that is a full one. */
export function reportDominance(unit: Unit, state: State, gradient: Tensor): void {
  const { stack, parameter, weight } = unit;
  if (stack.role !== "matrix" || parameter.part !== "weight" || !sameShape(gradient.shape, weight.shape)) return;
  const ratios = diagonalDominance(state.momentum(gradient) ?? gradient);
  reportProbe("dominance", unit, mean(ratios, "matrix"));
  reportProbe("leastDominance", unit, maximum(ratios.neg(), "matrix").neg());
  reportProbe("greatestDominance", unit, maximum(ratios, "matrix"));
}
