import { expr } from "../../ops/tensor/expression.ts";
import { rms } from "../../ops/tensor/reduce.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import { choice, flag, real, type ValuesOf } from "../options.ts";
import { beta, epsilon, learningRate, weightDecay } from "../parts/common-options.ts";
import { clipRms, factoredMoment, rmsLimit } from "../parts/factored.ts";
import { momentum } from "../parts/moments.ts";

const OPTIONS = {
  lr: learningRate(0.128, {
    help: "Step size: a share of the weight's RMS with `relativeStep`, otherwise absolute.",
    published: 0.01,
  }),
  relativeStep: flag(true, "Multiply the step by the weight's RMS."),
  inverseSqrt: flag(true, "Cap the step size at 1/√t."),
  factoring: choice("both", ["both", "row", "column", "none"], "Which means stand in for the squared gradients."),
  decaySchedule: choice("power", ["power", "adam"], "How the memory of the second moment grows."),
  decayPower: real(0.8, [0.001, 1], "c in the decay 1 − t^−c.", { applies: (o) => o.decaySchedule === "power" }),
  beta2: beta(0.999, "Decay of the second moment.", { applies: (o) => o.decaySchedule === "adam" }),
  beta1: beta(0, "Momentum; 0 keeps no buffer."),
  clip: rmsLimit(),
  eps: epsilon(1e-30, "Added to every squared gradient."),
  epsScale: real(1e-3, [0, 1], "Floor under the weight's RMS.", { applies: (o) => o.relativeStep === true }),
  weightDecay: weightDecay(),
};

function rule({ unit, weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { beta2, decayPower } = options;
  const second = factoredMoment(state, "second moment", weight.shape, unit.vector ? "none" : options.factoring);
  const average = momentum(state, "momentum", weight.shape, options.beta1);
  // Both schedules are 0 at t = 1, which does the work of a bias correction.
  const decay = (t: number): number =>
    options.decaySchedule === "power" ? 1 - t ** -decayPower : (beta2 * (1 - beta2 ** (t - 1))) / (1 - beta2 ** t);

  return (gradient, step) => {
    const lr = step.rate(options.lr);
    const rho = expr(options.inverseSqrt ? (t) => Math.min(lr(t), t ** -0.5) : lr);
    const alpha = options.relativeStep ? rho.mul(rms(weight).max(options.epsScale)) : rho;
    const u = second.precondition(gradient, gradient.square().add(options.eps), decay);
    const d = average(clipRms(u, options.clip).mul(alpha));
    weight.assign(weight.sub(d.add(weight.mul(alpha).mul(options.weightDecay))));
    step.probe("updateRms", () => rms(u));
  };
}

export const adafactor = defineMethod({
  id: "adafactor",
  name: "Adafactor",
  family: "factored-moments",
  paper: {
    title: "Adafactor: Adaptive Learning Rates with Sublinear Memory Cost",
    authors: "Shazeer and Stern",
    year: 2018,
    link: "https://arxiv.org/abs/1804.04235",
  },
  baseline: false,
  idea: "Adam's table of squared gradients is replaced by its row means and column means, whose outer product stands in for it. Momentum is dropped, and a cap on the update's size keeps training stable.",
  formula: [
    String.raw`R \leftarrow \beta_t R + (1-\beta_t) \operatorname{mean}_j G^2, \quad C \leftarrow \beta_t C + (1-\beta_t) \operatorname{mean}_i G^2`,
    String.raw`U_{ij} = G_{ij} / \sqrt{R_i C_j / \operatorname{mean} R}`,
    String.raw`W \leftarrow W - \eta \operatorname{RMS}(W) \, U / \max(1, \operatorname{RMS}(U) / d)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "Momentum averages the finished step, as the authors' code does; the paper suggests Adam's way.",
    "Weight decay is not in the paper. It is scaled by the relative step size.",
    "Linear layers are stored [out, in], so for them the paper's rows are our columns.",
  ],
  confirmed: { against: "authors' code", note: "The `row` and `column` ablations rest on the paper alone." },
  options: OPTIONS,
  probes: {
    updateRms: { label: "Update RMS", help: "Before clipping. Above the cap, the second moment is out of date." },
  },
  optimizer: () => ({ takes: everything, rule }),
});
