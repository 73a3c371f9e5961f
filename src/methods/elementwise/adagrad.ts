import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import { real, type ValuesOf } from "../options.ts";
import { epsilon, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";

const OPTIONS = {
  lr: learningRate(tuned(0.032, 0.016), { published: 0.01 }),
  eps: epsilon(1e-10),
  initialAccumulator: real(0, [0, 1e6], "What every sum starts from. Above 0, it softens a weight's first step."),
  weightDecay: weightDecay(0, "L2 penalty, added to the gradient and so normalized with it."),
};

function rule({ weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const sums = state.squares("sum of squares", weight.shape);
  return (gradient, step) => {
    const d = gradient.add(weight.mul(options.weightDecay));
    // State starts at zero, so the starting value is added on reading.
    const s = sums.assign(sums.add(d.square())).add(options.initialAccumulator);
    descend(weight, d.div(s.sqrt().add(options.eps)), step.rate(options.lr), 0);
  };
}

export const adagrad = defineMethod({
  id: "adagrad",
  name: "AdaGrad",
  family: "elementwise",
  paper: {
    title: "Adaptive Subgradient Methods for Online Learning and Stochastic Optimization",
    authors: "Duchi, Hazan and Singer",
    year: 2011,
    link: "https://jmlr.org/papers/v12/duchi11a.html",
  },
  baseline: true,
  idea: "Every weight adds up the squares of all the gradients that it has seen, and divides its step by the root of that sum. Busy weights slow down while rarely used ones stay quick, for one number per weight.",
  formula: [
    String.raw`D = G + \lambda W, \quad S \leftarrow S + D^2`,
    String.raw`W \leftarrow W - \eta \, D / (\sqrt{S} + \epsilon)`,
  ],
  saves: ["optimizerState"],
  departures: ["This is the diagonal form. The paper also has one with a full matrix."],
  confirmed: { against: "other public code", note: "It has the form of PyTorch's Adagrad without its rate decay." },
  options: OPTIONS,
  optimizer: () => ({ takes: everything, rule }),
});
