import { type Expr, where } from "../../ops/tensor/expression.ts";
import { maximum, norm, rms } from "../../ops/tensor/reduce.ts";
import { defineMethod, everything, matrices, type RuleContext, type Update } from "../method.ts";
import { choice, flag, real, type ValuesOf } from "../options.ts";
import { epsilon, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";

const OPTIONS = {
  lr: learningRate(tuned(0.064, 0.032), {
    help: "Step size of the Adam that takes embeddings, head, norms and biases.",
    published: 0.02,
  }),
  scale: real(0.1, [0, 1000], "What SRON takes moves at `lr` times this.", { published: 0.05 }),
  eps: epsilon(1e-8),
  axis: choice("row", ["row", "column", "tensor"], "What is scaled to an RMS of 1. A row is one output unit."),
  allParameters: flag(false, "Normalize everything and keep no state at all: the paper's SRON†."),
  weightDecay: weightDecay(),
};

/** The largest row norm over the smallest. Rows without a gradient, such as unused tokens', are left out. */
function rowSpread(gradient: Expr): Expr {
  const norms = norm(gradient, "row");
  return maximum(where(norms, maximum(norms, "matrix").div(norms), 1), "matrix");
}

function rule({ unit, weight, options }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const per = unit.vector || options.axis === "tensor" ? "matrix" : options.axis;
  return (gradient, step) => {
    const direction = gradient.div(rms(gradient, per).add(options.eps));
    descend(weight, direction, step.rate(options.lr * options.scale), options.weightDecay);
    if (!unit.vector) step.probe("rowSpread", () => rowSpread(gradient));
  };
}

export const sron = defineMethod({
  id: "sron",
  name: "SRON",
  family: "elementwise",
  paper: {
    title: "SRON: State-Free LLM Training via Row-wise Gradient Normalization",
    authors: "Wen, Shi, Wang, Luo, Qiao, Li and Sun",
    year: 2025,
    link: "https://openreview.net/forum?id=BtQLBWr6zI",
  },
  baseline: false,
  idea: "One step size cannot suit a gradient whose rows differ a hundredfold in size, so each row is first scaled to an RMS of 1. That needs no history, and the attention and MLP matrices keep no state.",
  formula: [
    String.raw`D_{ij} = G_{ij} / \left( \sqrt{\operatorname{mean}_j G_{ij}^2} + \epsilon \right)`,
    String.raw`W \leftarrow W - \eta \alpha \, (D + \lambda W)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "Algorithm 1 divides by the mean square. We divide by its root, as Equation 2 and the analysis do.",
    "The paper does not say which axis a row is. We take PyTorch's layout, [out, in].",
    "With `allParameters`, embeddings and head go by rows and a vector is normalized as a whole; the paper leaves this open.",
    "The value of `eps` and the weight decay are ours.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  variants: [{ name: "SRON, no state", options: { allParameters: true, scale: 1, lr: 0.004 } }],
  probes: {
    rowSpread: { label: "Row-norm spread", help: "The gradient's largest row norm over its smallest above zero." },
  },
  optimizer: ({ options }) => ({ takes: options.allParameters ? everything : matrices, rule }),
});
