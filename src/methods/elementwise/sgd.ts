import type { Expr } from "../../ops/tensor/expression.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import { flag } from "../options.ts";
import { beta, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";

/** SGD for one unit. The momentum is a sum, not an average, and the decay is L2. */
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

const OPTIONS = {
  lr: learningRate(tuned(0.128, 0.064), { published: 0.1 }),
  momentum: beta(0, "Decay of the sum of gradients; 0 keeps no buffer."),
  nesterov: flag(false, "Look ahead along the momentum.", { applies: (options) => options.momentum !== 0 }),
  weightDecay: weightDecay(0, "L2 penalty, added to the gradient."),
};

export const sgd = defineMethod({
  id: "sgd",
  name: "SGD",
  family: "elementwise",
  paper: {
    title: "A Stochastic Approximation Method",
    authors: "Robbins and Monro",
    year: 1951,
    link: "https://doi.org/10.1214/aoms/1177729586",
  },
  baseline: true,
  idea: "Step against the gradient, or against a decaying sum of past gradients. It needs little or no state, but one step size has to suit every weight.",
  formula: [String.raw`B \leftarrow \mu B + G + \lambda W`, String.raw`W \leftarrow W - \eta B`],
  saves: ["optimizerState"],
  departures: ["The default rate is half the best one found, which is erratic from seed to seed."],
  confirmed: { against: "other public code", note: "It has the form of PyTorch's SGD without dampening." },
  options: OPTIONS,
  optimizer: () => ({ takes: everything, rule: (context) => sgdUpdate(context, context.options) }),
});
