import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { beta, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { blend, updateAverage } from "../parts/moments.ts";

const OPTIONS = {
  lr: learningRate(tuned(0.002, 0.001), {
    help: "How far every weight moves in a step, before the schedule.",
    published: 1e-4,
  }),
  beta1: beta(0.9, "The momentum's share of the blend whose sign is taken; 0 keeps no buffer."),
  beta2: beta(0.9, "Decay of the momentum.", { published: 0.99, applies: (options) => options.beta1 !== 0 }),
  weightDecay: weightDecay(),
};

function rule({ weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const momentum = options.beta1 > 0 && state.moment("momentum", weight.shape);
  return (gradient, step) => {
    const c = momentum ? blend(momentum, gradient, options.beta1) : gradient;
    descend(weight, c.sign(), step.rate(options.lr), options.weightDecay);
    if (momentum) updateAverage(momentum, gradient, options.beta2);
  };
}

export const lion = defineMethod({
  id: "lion",
  name: "Lion",
  family: "elementwise",
  paper: {
    title: "Symbolic Discovery of Optimization Algorithms",
    authors: "Chen et al.",
    year: 2023,
    link: "https://arxiv.org/abs/2302.06675",
  },
  baseline: true,
  idea: "All weights move by the same distance, each against the sign of a blend of its momentum and its gradient. With no sizes to estimate there is no second moment, which halves Adam's state.",
  formula: [
    String.raw`W \leftarrow W - \eta \left( \operatorname{sign}(\beta_1 M + (1-\beta_1) G) + \lambda W \right)`,
    String.raw`M \leftarrow \beta_2 M + (1-\beta_2) G`,
  ],
  saves: ["optimizerState"],
  departures: ["`beta2` is 0.9 by default. The authors' 0.99 is worse and less steady on runs of a few hundred steps."],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  variants: [{ name: "signSGD", options: (scale) => ({ beta1: 0, lr: tuned(0.004, 0.002)(scale) }) }],
  optimizer: () => ({ takes: everything, rule }),
});
