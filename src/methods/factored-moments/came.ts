import { rms } from "../../ops/tensor/reduce.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { beta, epsilon, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { clipRms, factoredMoment, rmsLimit } from "../parts/factored.ts";
import { momentum } from "../parts/moments.ts";

const OPTIONS = {
  lr: learningRate(tuned(0.001, 0.0005), { published: 2e-4 }),
  beta1: beta(0.9, "Decay of the average update. It must be above 0."),
  beta2: beta(0.999, "Decay of the average squared gradient."),
  beta3: beta(0.9999, "Decay of the average squared gap between update and momentum."),
  eps: epsilon(1e-30, "Added to every squared gradient."),
  epsConfidence: epsilon(1e-16, "Added to every squared gap."),
  clip: rmsLimit(),
  weightDecay: weightDecay(),
};

function rule({ unit, weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const second = factoredMoment(state, "second moment", weight.shape, unit.vector ? "none" : "both");
  const average = momentum(state, "momentum", weight.shape, options.beta1);
  const confidence = !unit.vector && factoredMoment(state, "squared gap", weight.shape, "both");
  return (gradient, step) => {
    const scaled = second.precondition(gradient, gradient.square().add(options.eps), options.beta2);
    const u = clipRms(scaled, options.clip);
    const m = average(u);
    const squaredGap = u.sub(m).square().add(options.epsConfidence);
    const d = confidence ? confidence.precondition(m, squaredGap, options.beta3) : m;
    descend(weight, d, step.rate(options.lr), options.weightDecay);
    step.probe("stepRms", () => rms(d));
  };
}

export const came = defineMethod({
  id: "came",
  name: "CAME",
  family: "factored-moments",
  paper: {
    title: "CAME: Confidence-guided Adaptive Memory Efficient Optimization",
    authors: "Luo et al.",
    year: 2023,
    link: "https://arxiv.org/abs/2307.02047",
  },
  baseline: true,
  idea: "Adafactor's update is averaged into a momentum, and the squared gap between the two is tracked by rows and columns too. Where they have tended to agree the step grows, and where they have not it shrinks.",
  formula: [
    String.raw`U = \operatorname{clip}\!\left(G / \sqrt{\operatorname{factored}_{\beta_2}(G^2)}\right), \quad M \leftarrow \beta_1 M + (1-\beta_1) U`,
    String.raw`W \leftarrow W - \eta \left( M / \sqrt{\operatorname{factored}_{\beta_3}((U - M)^2)} + \lambda W \right)`,
  ],
  saves: ["optimizerState"],
  departures: ["As in the authors' code, vectors keep a full second moment and skip the confidence step."],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  probes: {
    stepRms: {
      label: "Step RMS",
      help: "In units of the step size. The gap's average has no bias correction, so early steps are many times Adam's.",
    },
  },
  refuse: ({ beta1 }) =>
    beta1 === 0 ? "CAME needs a beta1 above 0, or the gap between update and momentum is always zero." : undefined,
  optimizer: () => ({ takes: everything, rule }),
});
