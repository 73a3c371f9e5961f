import { mean, norm, rms } from "../../ops/tensor/reduce.ts";
import { defineMethod, matrices, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { epsilon, tuned } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { muonMomentum, muonOptions, shapeFactor } from "./muon.ts";

const { nsSteps: _, ...SHARED } = muonOptions(
  { lr: tuned(0.004, 0.008), fallbackLr: 0.004, momentum: 0.9 },
  { lr: 0.005, momentum: 0.95, weightDecay: 0.1 },
);
const OPTIONS = { ...SHARED, eps: epsilon(1e-12, "The least that a row's length counts as.") };

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options } = context;
  const lookAhead = muonMomentum(context, options);
  const factor = shapeFactor(options.shapeScale, weight.shape);
  return (gradient, step) => {
    const x = lookAhead(gradient);
    const lengths = norm(x, "row").max(options.eps);
    descend(weight, x.div(lengths).mul(factor), step.rate(options.lr), options.weightDecay);
    step.probe("rowNormSpread", () => rms(lengths.div(mean(lengths, "matrix")).sub(1)));
  };
}

export const rmnp = defineMethod({
  id: "rmnp",
  name: "RMNP",
  family: "spectral",
  paper: {
    title: "RMNP: Row-Momentum Normalized Preconditioning for Scalable Matrix-Based Optimization",
    authors: "Deng, Ouyang, Pang, Liu, Jin, Yu and Yang",
    year: 2026,
    link: "https://arxiv.org/abs/2603.20527",
  },
  baseline: false,
  idea: "If the rows of the momentum are close to orthogonal already, giving each a length of 1 does most of what Muon does. That takes one sum per row and no matrix product.",
  formula: [
    String.raw`M \leftarrow \mu M + (1-\mu) G, \quad X = \mu M + (1-\mu) G`,
    String.raw`O_{i,:} = X_{i,:} / \max\left(\lVert X_{i,:} \rVert_2, \epsilon\right)`,
    String.raw`W \leftarrow (1 - \eta\lambda) W - \eta f O`,
  ],
  saves: ["optimizerState"],
  departures: [
    "The AdamW for embeddings, head and norms has a β₂ of 0.999, as beside our Muon. The authors give it 0.95.",
    "Nesterov momentum and weight decay come from the authors' code; Algorithm 2 has neither.",
    "The factor on an m×n matrix is the code's √max(1, m/n), where equation 18 has the ratio upside down.",
    "Equations 3 and 4 write the diagonal of a matrix root, and we take the root of the diagonal, as the code does.",
    "Embeddings and head go to AdamW in both architectures, though the authors' GPT-2 code gives them to RMNP.",
  ],
  confirmed: { against: "authors' code", note: "Without Nesterov momentum, it rests on the paper alone." },
  options: OPTIONS,
  variants: [{ name: "RMNP, as in Algorithm 2", options: { nesterov: false } }],
  probes: {
    rowNormSpread: {
      label: "Spread of row lengths",
      help: "The standard deviation of the momentum's row lengths over their mean. At 0, RMNP only rescales the whole matrix.",
    },
  },
  optimizer: () => ({ takes: matrices, rule }),
});
