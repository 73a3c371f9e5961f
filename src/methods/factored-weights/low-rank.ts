import type { WeightForm } from "../../model/form.ts";
import { defineMethod } from "../method.ts";
import { adamOptions, tuned } from "../parts/common-options.ts";
import {
  BENCHMARK_PAPER,
  FACTOR_RANK,
  IMBALANCE_PROBE,
  productScale,
  REFACTOR_OPTIONS,
  refactoredAdamw,
} from "./factor-training.ts";
import type { Factors } from "./factors.ts";

const OPTIONS = {
  ...adamOptions(tuned(0.032, 0.016), { publishedLr: 3e-3 }),
  rank: FACTOR_RANK,
  scale: productScale(0.25),
  ...REFACTOR_OPTIONS,
};

function lowRankForm(factors: Factors, pretrained: boolean): WeightForm {
  const parts = [factors.b, factors.a];
  return {
    parts,
    initialize: (start) => {
      if (pretrained) factors.startNear(start);
      else for (const part of parts) factors.randomize(part);
    },
    dense: () => factors.product(),
    apply: (call) => factors.apply(call),
  };
}

export const lowRank = defineMethod({
  id: "low-rank",
  name: "Low-rank",
  family: "factored-weights",
  paper: BENCHMARK_PAPER,
  baseline: false,
  idea: "Each matrix exists only as the product of two thin factors, which makes weights, gradients and moments all smaller. Restarts rebalance the factors without changing their product, and start Adam anew.",
  formula: [
    String.raw`W = s B A, \quad B, A \text{ trained by AdamW}`,
    String.raw`\text{refactor:} \quad B A = U \Sigma Y^\top, \quad B \leftarrow U \sqrt\Sigma, \quad A \leftarrow \sqrt\Sigma \, Y^\top`,
    String.raw`\text{reset:} \quad M = V = 0 \text{, and the rate climbs back from } 0.001 \eta`,
  ],
  saves: ["weights", "gradients", "optimizerState"],
  departures: [
    "The authors' code restarts only SLTrain, always with both techniques. We use its routine here, and leave the moments alone when only refactoring.",
    "The scale s, the ramp after a restart and the clearing of V come from the code. Our ramp multiplies the running schedule, where the code holds the schedule still.",
    "A refactoring raises singular values to at least 10⁻⁶ of the largest, since a direction at zero could never return.",
    "The factors have their own random start, so a seed does not give the weights that dense methods get. Given weights are cut to the rank by SVD, which loses the rest.",
  ],
  confirmed: { against: "authors' code", note: "That code restarts SLTrain only." },
  losesStart: "stores each matrix as two thin factors, so it keeps only the starting model's strongest directions",
  options: OPTIONS,
  variants: [{ name: "Low-rank, with restarts", options: { lr: 0.032, refactor: true, momentumReset: true } }],
  probes: IMBALANCE_PROBE,
  optimizer: (context) => refactoredAdamw(context, (factors) => lowRankForm(factors, context.pretrained)),
});
