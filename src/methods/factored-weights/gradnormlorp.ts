import { createPart, type WeightForm } from "../../model/form.ts";
import { fillSlot, membersOf } from "../../model/pass.ts";
import type { Site } from "../../model/stack.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { stableRank } from "../../ops/linalg/stable-rank.ts";
import { svd, topVectors } from "../../ops/linalg/svd.ts";
import { type Expr, identity } from "../../ops/tensor/expression.ts";
import { norm, sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, matrices, type RuleContext, type UnitStep, type Update } from "../method.ts";
import { choice, flag, type OptionValues, real, type ValuesOf } from "../options.ts";
import { adamOptions, fallbackRate, interval, rank, stretched, tuned } from "../parts/common-options.ts";
import { descendThenDecay } from "../parts/descent.ts";
import { foldedCorrection } from "../parts/moments.ts";
import { Projection, refreshes } from "../parts/projection.ts";
import { adapterForm } from "./adapter.ts";
import { builtLayer } from "./built-layer.ts";
import { FACTOR_RANK, productScale } from "./factor-training.ts";
import { Factors } from "./factors.ts";

const LEAST_LENGTH = 1e-12;
const applies = (options: OptionValues): boolean => options.projection !== "none";

const OPTIONS = {
  ...adamOptions(tuned(0.032, 0.016), { eps: 1e-6, publishedLr: 0.01 }),
  fallbackLr: fallbackRate(0.004),
  rank: FACTOR_RANK,
  adapterScale: productScale(2),
  projection: choice(
    "one-sided",
    ["one-sided", "two-sided", "none"],
    "Project the factors' gradients along the rank, along both sides, or not at all, which is DoRA.",
  ),
  projRank: rank((_, earlier) => Number(earlier.rank), "The rank of the projections, up to `rank`.", { applies }),
  interval: interval(stretched(50), "Steps between refreshes of the projections.", { published: 250, applies }),
  scale: real(0.25, [0, 1000], "Multiplies the projected updates of the factors.", { applies }),
  normalize: flag(true, "Give each row of the weight a trained length of its own."),
};
type Context = RuleContext<ValuesOf<typeof OPTIONS>>;

/** W = diag(g/ν)·Z, where Z is the adapter's weight and ν the lengths of its rows. Backward takes ν for a constant. */
function normalizedForm(factors: Factors): WeightForm {
  const { stack } = factors;
  const adapter = adapterForm(factors);
  const magnitude = createPart(stack, "magnitude", 1, stack.shape[1]);
  const lengths = (z: Tensor): Expr => norm(z, "row").max(LEAST_LENGTH);
  const build = (site?: Site): { z: Tensor; nu: Expr; c: Expr } => {
    const z = adapter.dense(site);
    const nu = lengths(z);
    return { z, nu, c: (site ? membersOf(magnitude.value, site) : magnitude.value).T.div(nu) };
  };
  const dense = (site?: Site): Tensor => {
    const { z, c } = build(site);
    return copy(z.mul(c));
  };
  return {
    parts: [...adapter.parts, magnitude],
    initialize: (start) => {
      adapter.initialize(start);
      magnitude.value.assign(lengths(adapter.dense()).T);
    },
    dense,
    apply: (call) =>
      builtLayer(call, dense(call.site), (gradient) => {
        const { z, nu, c } = build(call.site);
        const [weight, scaled] = [copy(z.mul(c)), copy(gradient.mul(c))];
        factors.backward(call, scaled);
        const alongRows = copy(sum(gradient.mul(z), "row").div(nu)).T;
        for (const slot of call.pass.gradients(magnitude, call.site)) fillSlot(slot, membersOf(alongRows, slot));
        return weight;
      }),
  };
}

/** Adam's direction for a part, before the bias correction. */
type Direction = (gradient: Tensor, step: UnitStep) => Expr;

function unprojected({ weight, options, state }: Context): Direction {
  const adam = new Adam(state, weight.shape, options);
  return (gradient) => adam.uncorrected(gradient);
}

/** GaLore, with the basis along the rank: the columns of B, and the rows of A. */
function oneSided(context: Context): Direction {
  const { unit, options, state } = context;
  const space = new Projection(context, options.projRank, unit.parameter.part === "B");
  const adam = new Adam(state, space.coordinates, options);
  return (gradient, step) => {
    const a = space.orient(gradient);
    if (refreshes(step, step.every(options.interval))) space.basis.assign(topVectors(a, space.rank));
    return space.orient(space.lift(adam.uncorrected(space.project(a)))).mul(options.scale);
  };
}

function twoSided({ weight, options, state }: Context): Direction {
  const [stack, m, n] = weight.shape;
  const p = Math.min(options.projRank, m, n);
  const [left, right] = [state.exact("left basis", [stack, m, p]), state.exact("right basis", [stack, n, p])];
  const adam = new Adam(state, [stack, p, p], options);
  /** PᵀGQ is then diagonal. As a product it would have rounding noise elsewhere, which Adam would blow up. */
  const refresh = (gradient: Tensor): Expr => {
    const { u, values, v } = svd(gradient, { rank: p });
    left.assign(u);
    right.assign(v);
    return identity(p).mul(values);
  };
  return (gradient, step) => {
    const due = refreshes(step, step.every(options.interval));
    const core = due ? refresh(gradient) : matmul(matmul(left.T, gradient), right);
    return matmul(matmul(left, adam.uncorrected(core)), right.T, { scale: options.scale });
  };
}

function rule(context: Context): Update {
  const { unit, weight, options } = context;
  const { part } = unit.parameter;
  const isFactor = part === "B" || part === "A";
  const directions = { "one-sided": oneSided, "two-sided": twoSided, none: unprojected };
  const direction = directions[isFactor ? options.projection : "none"](context);
  const correction = foldedCorrection(options);
  return (gradient, step) => {
    descendThenDecay(weight, direction(gradient, step).mul(correction), step.rate(options.lr), options.weightDecay);
    const side = Math.min(weight.rows, weight.columns);
    if (isFactor) step.probe(`gradientRank${part}`, () => stableRank(gradient).mul(side));
  };
}

const RANK_HELP = "‖G‖²/σ₁² of that factor's gradient. The paper's Theorem 1 has it fall to 1.";

export const gradnormlorp = defineMethod({
  id: "gradnormlorp",
  name: "GradNormLoRP",
  family: "factored-weights",
  paper: {
    title: "Gradient Weight-normalized Low-rank Projection for Efficient LLM Training",
    authors: "Huang, Shen, Zhu, Rudinac and Kanoulas",
    year: 2025,
    link: "https://arxiv.org/abs/2412.19616",
  },
  baseline: false,
  idea: "As in DoRA, each row of a weight is a trained length times the direction of a frozen row plus a thin product. Adam then runs on each factor within its gradient's leading subspace, as in GaLore.",
  formula: [
    String.raw`Z = W_0 + s B A, \quad W_{i,:} = g_i \, Z_{i,:} / \lVert Z_{i,:} \rVert`,
    String.raw`B \leftarrow B - \eta \alpha \, \mathrm{Adam}(G_B Q) \, Q^\top, \quad A \leftarrow A - \eta \alpha P \, \mathrm{Adam}(P^\top G_A)`,
    String.raw`g \leftarrow g - \eta \, \mathrm{Adam}(G_g)`,
  ],
  saves: ["gradients", "optimizerState"],
  departures: [
    "The release holds three unlike implementations. We follow its main pre-training script, a DoRA layer under GaLore's AdamW, but adapt every attention and MLP matrix and train the rest with AdamW.",
    "From the code come normalizing rows where the paper has columns, taking their lengths as constants in the backward pass, and the one-sided projection. Equation 11 is `two-sided`.",
    "Each factor takes its own update. Equation 12 multiplies the two, in shapes that do not fit.",
    "A layer's dense weight and gradient are formed for a moment, as workspace. The row lengths need the first anyway, and no output has to be saved.",
    "A gradient of zero, which A has at the first step, takes the identity for its basis.",
    "At `projRank` = `rank` the one-sided projection only rotates, and keeps more state than DoRA. We cannot recompute the memory figures of Table 2.",
    "W₀ is the model's random start, or the given weights, which are kept exactly.",
  ],
  confirmed: { against: "authors' code, partly", note: "Its optimizer was run on a public DoRA layer." },
  options: OPTIONS,
  variants: [
    { name: "GradNormLoRP, two-sided", options: { projection: "two-sided" } },
    { name: "GradNormLoRP, without normalization", options: { normalize: false } },
    // Without the projection there is no `scale` either, so the rate takes its place.
    { name: "DoRA", options: (scale) => ({ projection: "none", lr: tuned(0.008, 0.004)(scale) }) },
  ],
  probes: {
    gradientRankB: { label: "Stable rank of B's gradient", help: RANK_HELP },
    gradientRankA: { label: "Stable rank of A's gradient", help: RANK_HELP },
  },
  optimizer: ({ options, draws }) => ({
    takes: matrices,
    rule,
    form: (stack) => {
      const factors = new Factors(stack, options.rank, options.adapterScale, draws);
      return options.normalize ? normalizedForm(factors) : adapterForm(factors);
    },
  }),
});
