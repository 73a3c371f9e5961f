import { type Expr, where } from "../../ops/tensor/expression.ts";
import { mean, norm, type Per, sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { beta, epsilon, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { correction, updateAverage } from "../parts/moments.ts";

const OPTIONS = {
  lr: learningRate(tuned(0.002, 0.001), { published: 1e-3 }),
  beta1: beta(0.9, "Decay of the momentum, which lives in the gradient buffer; 0 keeps none."),
  beta2: beta(0.9, "Decay of the two factors."),
  eps: epsilon(1e-16, "Added under the root, and to the divisors of the fit."),
  weightDecay: weightDecay(),
};

/** How many times larger than a v₀ below ε the mean square must be to take its place. */
const RESTART_GAP = 1e4;

function relativeError(estimate: Expr, exact: Expr): Expr {
  const size = norm(exact);
  return where(size, norm(exact.sub(estimate)).div(size), 0);
}

function rule({ weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { beta1, beta2, eps } = options;
  const [stack, rows, columns] = weight.shape;
  // The paper's factors are a + p and b + q, where a and b are what is left of their start, √v₀. Keeping those apart
  // spares us its subtraction of β₂ᵗv₀, which cancels to noise of either sign in a row without gradient.
  const [p, q] = [state.squares("row factor", [stack, rows, 1]), state.squares("column factor", [stack, 1, columns])];
  const v0 = state.scalars("starting value", [stack, 1, 1]);
  const [c1, c2] = [correction(beta1), correction(beta2)];

  // Backward adds each gradient to what the buffer holds, so it arrives as B = β₁B + G, and M = (1 − β₁)B.
  return (buffer, step) => {
    const m = buffer.mul((t) => (1 - beta1) / c1(t));
    const v = m.square();
    const target = step.probing && copy(v);
    // From a start below ε the fit cannot catch up with ordinary gradients, and the step would be divided by √ε alone.
    const meanSquare = mean(v, "matrix");
    v0.assign(where(v0.less(eps).mul(v0.mul(RESTART_GAP).less(meanSquare)), meanSquare, v0));
    const a = v0.sqrt().mul((t) => beta2 ** Math.ceil(t / 2));
    const b = v0.sqrt().mul((t) => beta2 ** Math.floor(t / 2));

    const refit = (factor: Tensor, other: Expr, per: Per): Tensor =>
      updateAverage(factor, sum(v.mul(other), per).div(sum(other.square(), "matrix").add(eps)), beta2);
    if (step.choose((t) => t % 2 === 1)) refit(p, b.add(q), "row");
    else refit(q, a.add(p), "column");

    const u = p.mul(b.add(q)).add(a.mul(q)).div(c2);
    descend(weight, m.div(u.add(eps).sqrt()), step.rate(options.lr), options.weightDecay);
    if (beta1 > 0) buffer.assign(buffer.mul(beta1));
    if (target) step.probe("fitError", () => relativeError(a.add(p).mul(b.add(q)), target));
  };
}

export const alada = defineMethod({
  id: "alada",
  name: "Alada",
  family: "factored-moments",
  paper: {
    title: "Alada: Alternating Adaptation of Momentum Method for Memory-Efficient Matrix Optimization",
    authors: "He et al.",
    year: 2025,
    link: "https://arxiv.org/abs/2512.13034",
  },
  baseline: false,
  idea: "The second moment is an outer product, whose two factors take turns at a least-squares fit to the squared momentum. As nothing needs the bare gradient, backward adds straight into the momentum, and one buffer serves as both.",
  formula: [
    String.raw`M \leftarrow \beta_1 M + (1-\beta_1) G, \quad V = \hat M^2`,
    String.raw`t \text{ odd: } p \leftarrow \beta_2 p + (1-\beta_2) \frac{V q}{\lVert q \rVert^2 + \epsilon}, \quad t \text{ even: } q \leftarrow \beta_2 q + (1-\beta_2) \frac{V^\top p}{\lVert p \rVert^2 + \epsilon}`,
    String.raw`\hat U = (p q^\top - \beta_2^t v_0) / (1 - \beta_2^t), \quad W \leftarrow W - \eta \left( \hat M / \sqrt{\hat U + \epsilon} + \lambda W \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "The step uses the corrected momentum, as the text says; Algorithm 2 prints the uncorrected one.",
    "v₀ comes from the first gradient that is not zero, and one below ε is taken anew from a gradient 100 times larger. Taken at the first step regardless, it could hold both factors near zero, and make the steps thousands of times too long.",
    "A vector is a matrix of one column. Weight decay is not in the paper.",
    "The momentum counts as gradient memory and is always float32. The gradient never exists by itself, so `training.clip` has no effect unless `beta1` is 0.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  probes: {
    fitError: { label: "Fit error", help: "How far the outer product is from the squared momentum, relative to it." },
  },
  optimizer: ({ options, state }) => ({
    takes: everything,
    rule,
    ...(options.beta1 > 0 && {
      gradient: (unit) => state.sharedWithGradient(`${unit.key}/momentum`, unit.weight.shape),
      clips: false,
    }),
  }),
});
