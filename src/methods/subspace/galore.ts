import { topVectors } from "../../ops/linalg/svd.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { descendThenDecay, times } from "../parts/descent.ts";
import { Projection, refreshes } from "../parts/projection.ts";
import { BASIS_PROBES, onMatrices, probeBasis, subspaceOptions } from "./projected-adam.ts";

const OPTIONS = subspaceOptions(0.064);

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options, state } = context;
  const space = new Projection(context, options.rank);
  const adam = new Adam(state, space.coordinates, options);
  return (gradient, step) => {
    const a = space.orient(gradient);
    if (refreshes(step, step.every(options.interval))) space.basis.assign(topVectors(a, space.rank));
    const r = space.project(a);
    const u = space.orient(space.lift(adam.uncorrected(r))).mul(times(options.scale, adam.foldedCorrection));
    descendThenDecay(weight, u, step.rate(options.lr), options.weightDecay);
    probeBasis(step, space, a, r);
  };
}

export const galore = defineMethod({
  id: "galore",
  name: "GaLore",
  family: "subspace",
  paper: {
    title: "GaLore: Memory-Efficient LLM Training by Gradient Low-Rank Projection",
    authors: "Zhao, Zhang, Chen, Wang, Anandkumar and Tian",
    year: 2024,
    link: "https://arxiv.org/abs/2403.03507",
  },
  baseline: true,
  idea: "Adam sees only the gradient's coordinates along a few of its singular vectors, so its moments are thin. The vectors are replaced now and then, which lets the weight's total change reach full rank.",
  formula: [
    String.raw`P = \text{the } r \text{ leading singular vectors of } G \text{, at each refresh}`,
    String.raw`R = P^\top G, \quad M \leftarrow \beta_1 M + (1-\beta_1) R, \quad V \leftarrow \beta_2 V + (1-\beta_2) R^2`,
    String.raw`W \leftarrow (1 - \eta\lambda) \left( W - \eta \alpha \tfrac{\sqrt{1-\beta_2^t}}{1-\beta_1^t} \, P \tfrac{M}{\sqrt V + \epsilon} \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "We follow the authors' code: a square matrix takes its right singular vectors, ε is added before the bias correction, and decay comes after the step.",
    "The moments outlive a basis, so its signs matter. We make each vector's largest entry positive, where the code takes what its SVD returns.",
    "All gradients exist at once: layers are not updated one by one during the backward pass.",
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  probes: BASIS_PROBES,
  optimizer: () => onMatrices(rule),
});
