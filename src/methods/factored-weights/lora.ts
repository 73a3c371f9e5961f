import { defineMethod } from "../method.ts";
import { flag, type Scale } from "../options.ts";
import { adamOptions, quarterWidth } from "../parts/common-options.ts";
import { adapterForm } from "./adapter.ts";
import {
  FACTOR_RANK,
  factoredAdamw,
  IMBALANCE_PROBE,
  overRank,
  productScale,
  restartOptions,
} from "./factor-training.ts";

const OPTIONS = {
  ...adamOptions(0.004, { publishedLr: 3e-3 }),
  // Fine-tuning takes PEFT's defaults: rank 8, and α equal to the rank.
  rank: { ...FACTOR_RANK, default: (scale: Scale) => Math.min(scale.fineTuning ? 8 : Infinity, quarterWidth(scale)) },
  scale: productScale((scale, earlier) => (scale.fineTuning ? 1 : overRank(scale, earlier))),
  merge: flag(false, "ReLoRA: at each restart, add the product to the frozen weight and begin a new one."),
  ...restartOptions((options) => options.merge === true),
};

export const lora = defineMethod({
  id: "lora",
  name: "LoRA",
  family: "factored-weights",
  paper: {
    title: "LoRA: Low-Rank Adaptation of Large Language Models",
    authors: "Hu et al.",
    year: 2022,
    link: "https://arxiv.org/abs/2106.09685",
  },
  baseline: true,
  idea: "The dense weight is frozen, and only a thin product on top of it has gradients and moments. Merging that product in now and then lets the total change outgrow its rank.",
  formula: [
    String.raw`W = W_0 + s B A, \quad B, A \text{ trained by AdamW}`,
    String.raw`\text{merge:} \quad W_0 \leftarrow W_0 + s B A, \quad B \leftarrow 0, \quad A \leftarrow \text{random}, \quad M = V = 0`,
  ],
  saves: ["gradients", "optimizerState"],
  departures: [
    "W₀ is the model's random start, or the given weights, which are kept exactly. Embeddings, head and norms train too, and there is no dropout.",
    "Merging is from “ReLoRA: High-Rank Training Through Low-Rank Updates” by Lialin et al., but with the restart of our other factored methods, so that they compare fairly.",
    "So a merge clears the factors' moments where ReLoRA prunes them, the ramp after it is short, and no dense training comes first.",
  ],
  confirmed: { against: "other public code", note: "The restart rule is ours." },
  options: OPTIONS,
  variants: [{ name: "LoRA, with merging", options: { merge: true } }],
  probes: IMBALANCE_PROBE,
  optimizer: (context) => {
    const { merge } = context.options;
    return factoredAdamw(context, merge ? "parts" : "none", (factors) => {
      const form = adapterForm(factors);
      return { ...form, restart: merge ? form.merge : undefined };
    });
  },
});
