import type { Expr } from "../../ops/tensor/expression.ts";
import { rms, sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import { choice, real, type ValuesOf } from "../options.ts";
import { epsilon, learningRate, tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";

const OPTIONS = {
  level: choice(
    1,
    [1, 2, 3, "inf"],
    "1 keeps sums by row and column, 2 and 3 split each axis again, inf keeps one sum.",
  ),
  // One sum over a whole matrix makes for shorter steps at the same rate.
  lr: learningRate((scale, { level }) => tuned(0.256, 0.128)(scale) * (level === "inf" ? 2 : 1), { published: 0.1 }),
  beta2: real(1, [0, 1], "Decay of the sums; 1 forgets nothing, like AdaGrad."),
  eps: epsilon(1e-30, "Added to every sum."),
  weightDecay: weightDecay(),
};
type Context = RuleContext<ValuesOf<typeof OPTIONS>>;

/** The axes that a side of this length is read as. Each level splits every axis into its two closest factors. */
export function axesOf(length: number, level: number): number[] {
  let a = Math.floor(Math.sqrt(length));
  while (length % a !== 0) a--;
  return level === 1 || a === 1 ? [length] : [...axesOf(a, level - 1), ...axesOf(length / a, level - 1)];
}

/** Takes in this step's slice sums, and gives each slice's factor on the gradient. */
function accumulate(total: Tensor, sums: Expr, order: number, { beta2, eps }: Context["options"]): Tensor {
  total.assign(total.mul(beta2).add(sums));
  // Each axis takes its own root before the axes are multiplied, since a product of eight sums can underflow.
  return copy(total.add(eps).pow(-1 / (2 * order)));
}

function preconditioner({ unit, weight, options, state }: Context): (squares: Expr) => Expr {
  const { level } = options;
  const [stack, m, n] = weight.shape;
  if (level === "inf") {
    const total = state.exact("sum", [stack, 1, 1]);
    return (squares) => accumulate(total, sum(squares, "matrix"), 1, options);
  }
  const totalsOf = (side: string, length: number): Tensor[] =>
    axesOf(length, level).map((size, i) => state.squares(`${side} axis ${i}`, [stack, 1, size]));
  const [rowAxes, columnAxes] = [totalsOf("row", m), unit.vector ? [] : totalsOf("column", n)];
  const order = rowAxes.length + columnAxes.length;

  // No axis straddles rows and columns, so all slice sums come from the sums by row or by column, an axis at a time.
  const factorOf = (sums: Tensor, [first, ...rest]: Tensor[]): Tensor => {
    if (rest.length === 0) return accumulate(first, sums, order, options);
    const table = sums.reshape([stack, first.columns, sums.columns / first.columns]);
    const leading = accumulate(first, sum(table, "row").T, order, options);
    return copy(leading.T.mul(factorOf(sum(table, "column"), rest))).reshape(sums.shape);
  };
  return (squares) =>
    factorOf(sum(squares, "row").T, rowAxes).T.mul(unit.vector ? 1 : factorOf(sum(squares, "column"), columnAxes));
}

function rule(context: Context): Update {
  const { weight, options } = context;
  const factor = preconditioner(context);
  return (gradient, step) => {
    const d = gradient.mul(factor(gradient.square()));
    descend(weight, d, step.rate(options.lr), options.weightDecay);
    step.probe("stepRms", () => rms(d));
  };
}

export const extremeTensoring = defineMethod({
  id: "extreme-tensoring",
  name: "Extreme tensoring",
  family: "factored-moments",
  paper: {
    title: "Extreme Tensoring for Low-Memory Preconditioning",
    authors: "Chen et al.",
    year: 2020,
    link: "https://arxiv.org/abs/1902.04620",
  },
  baseline: false,
  idea: "A matrix is read as a tensor with many short axes, and AdaGrad's sum of squares is kept once per slice instead of once per weight. Each further split shrinks the state to about its square root, and blurs the preconditioner.",
  formula: [
    String.raw`S^{(i)}_j \leftarrow \beta_2 S^{(i)}_j + \textstyle\sum_{I : I_i = j} G_I^2, \quad i = 1 \ldots p`,
    String.raw`W_I \leftarrow W_I - \eta \left( G_I \textstyle\prod_i \left( S^{(i)}_{I_i} + \epsilon \right)^{-1/(2p)} + \lambda W_I \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "ε goes on each sum, as in Theorem 4.1. On their product, as in Algorithm 1, it would swamp eight small sums.",
    "The paper lists shapes without a rule. Ours, the two closest factors, gives all of those for its transformer.",
    "The paper only sketches `beta2` and weight decay. We decay the old sum and add the new one in full.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  variants: ([2, 3, "inf"] as const).map((level) => ({
    name: `Extreme tensoring, level ${level}`,
    options: { level },
  })),
  probes: {
    stepRms: { label: "Step RMS", help: "In units of the step size. It falls as the sums grow, and with the level." },
  },
  optimizer: () => ({ takes: everything, rule }),
});
