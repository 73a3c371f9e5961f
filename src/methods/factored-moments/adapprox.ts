import { type Expr, expr, where } from "../../ops/tensor/expression.ts";
import { norm, sum } from "../../ops/tensor/reduce.ts";
import { copy } from "../../ops/tensor/tensor.ts";
import { defineMethod, everything, type RuleContext, type UnitStep, type Update } from "../method.ts";
import { flag, integer, type OptionValues, real, type ValuesOf } from "../options.ts";
import { adamOptions, interval, quarterWidth, rank, stretched, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { clipRms, rmsLimit } from "../parts/factored.ts";
import { blend, momentum, updateAverage } from "../parts/moments.ts";
import { adaptiveFactors } from "./adaptive-factors.ts";

const searching = { applies: (options: OptionValues): boolean => options.maxRankFraction !== 0 };

const OPTIONS = {
  ...adamOptions(0.002, { publishedLr: 3e-4 }),
  weightDecay: { ...weightDecay(), published: 0.1 },
  clip: rmsLimit(),
  rank: rank(1, "Where each search for the rank starts."),
  maxRankFraction: real(0.25, [0, 1], "The largest rank, as a share of the short side; 0 fixes the rank at `rank`."),
  iterations: integer(2, [1, 20], "Rounds of subspace iteration in every step.", { published: 5 }),
  interval: interval(stretched(10), "Steps between searches for the rank.", { ...searching, published: 10 }),
  threshold: real(0.01, [0, 1], "The relative error ξ at which a search stops.", searching),
  growthEta: real(
    (scale) => Math.max(20, quarterWidth(scale)),
    [0, 1e6],
    "η in |η / (exp(ωξ + φ) + τ)|, by which a search raises the rank.",
    { ...searching, published: 200 },
  ),
  growthOmega: real(-10, [-40, 40], "ω in the same.", searching),
  growthPhi: real(-2.5, [-40, 40], "φ in the same.", searching),
  growthTau: real(-9, [-1000, 1000], "τ in the same.", searching),
  cosineGuidance: flag(true, "Lengthen the step when the newest update agrees with the momentum.", {
    applies: (options) => options.beta1 !== 0,
  }),
  guidanceCap: real(10, [1, 1e6], "The most by which guidance may lengthen a step.", {
    applies: (options) => options.beta1 !== 0 && options.cosineGuidance === true,
  }),
};
type Context = RuleContext<ValuesOf<typeof OPTIONS>>;

/** Takes in the squared gradient, and gives this step's V as it is before compression. */
function secondMoment(context: Context): (squares: Expr, step: UnitStep) => Expr {
  const { unit, weight, options, state } = context;
  if (unit.vector) {
    const v = state.squares("second moment", weight.shape);
    return (squares) => updateAverage(v, squares, options.beta2);
  }
  const factors = adaptiveFactors(context);
  return (squares, step) => {
    const v = factors.product();
    factors.refit(v.assign(blend(v.max(0), squares, options.beta2)), step);
    return v;
  };
}

function cosine(x: Expr, y: Expr): Expr {
  const norms = norm(x).mul(norm(y));
  return where(norms, sum(x.mul(y), "matrix").div(norms), 0);
}

function rule(context: Context): Update {
  const { weight, options, state } = context;
  const { beta1, eps } = options;
  const second = secondMoment(context);
  const average = momentum(state, "momentum", weight.shape, beta1);
  return (gradient, step) => {
    const v = second(gradient.square(), step);
    const x = clipRms(gradient.div(v.sqrt().add(eps)), options.clip);
    let d = average(x);
    if (beta1 > 0 && options.cosineGuidance) {
      const disagreement = expr(1 + eps).sub(cosine(x, d));
      d = d.div(copy(disagreement.max(1 / options.guidanceCap)));
    }
    descend(weight, d, step.rate(options.lr), options.weightDecay);
  };
}

export const adapprox = defineMethod({
  id: "adapprox",
  name: "Adapprox",
  family: "factored-moments",
  paper: {
    title: "Adapprox: Adaptive Approximation in Adam Optimization via Randomized Low-Rank Matrices",
    authors: "Zhao et al.",
    year: 2024,
    link: "https://arxiv.org/abs/2403.14958",
  },
  baseline: false,
  idea: "Adam's second moment has few large singular values, so it is stored as two thin factors, refitted from a random sketch in every step. Each matrix picks the rank that meets an error target, somewhere between Adafactor's one and a cap.",
  formula: [
    String.raw`V = \beta_2 \max(Q U^\top, 0) + (1-\beta_2) G^2, \quad Q, U \leftarrow \operatorname{S\text{-}RSI}(V, k)`,
    String.raw`X = \operatorname{clip}\!\left(G / (\sqrt{V} + \epsilon)\right), \quad M \leftarrow \beta_1 M + (1-\beta_1) X`,
    String.raw`W \leftarrow W - \eta \left( M / \max(1 - \cos(X, M) + \epsilon, 1/c) + \lambda W \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "`guidanceCap` is ours: as printed, guidance divides the first step by ε. It scales the step and leaves the momentum alone.",
    "Negative entries of Q Uᵀ count as 0, since they have no root.",
    "There is no oversampling: the extra columns of Algorithm 1 cannot change the ones that it keeps.",
    "The search stops at the first rank that passes, as the text says, or at the cap. Its increment is rounded down, to at least 1.",
    "The largest rank is allocated, so memory is reported both as allocated and as in use. Vectors keep a full second moment.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  probes: {
    rank: { label: "Rank", help: "Of the stored second moment, as the last search chose it." },
    truncationError: {
      label: "Truncation error",
      help: "ξ: the relative error of this step's compression alone, not the distance from Adam's second moment.",
    },
  },
  optimizer: () => ({ takes: everything, rule }),
});
