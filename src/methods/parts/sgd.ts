import type { Expr } from "../../ops/tensor/expression.ts";
import type { RuleContext, Update } from "../method.ts";
import { descend } from "./descent.ts";

/** The whole of SGD for one unit. The momentum is a sum, not an average, and the decay is L2. */
export function sgdUpdate(
  { weight, state }: Pick<RuleContext, "weight" | "state">,
  options: { lr: number; momentum: number; nesterov?: boolean; weightDecay: number },
): Update {
  const buffer = options.momentum > 0 && state.moment("momentum", weight.shape);
  return (gradient, step) => {
    let direction: Expr = gradient.add(weight.mul(options.weightDecay));
    if (buffer) {
      buffer.assign(buffer.mul(options.momentum).add(direction));
      direction = options.nesterov ? direction.add(buffer.mul(options.momentum)) : buffer;
    }
    descend(weight, direction, step.rate(options.lr), 0);
  };
}
