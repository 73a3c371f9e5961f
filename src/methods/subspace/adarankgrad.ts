import { matmul } from "../../ops/linalg/matmul.ts";
import { orthonormalize } from "../../ops/linalg/qr.ts";
import { stableRank } from "../../ops/linalg/stable-rank.ts";
import { topVectors } from "../../ops/linalg/svd.ts";
import { type Expr, expr, identity, positions, where } from "../../ops/tensor/expression.ts";
import { cumulativeSum, norm, sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, type RuleContext, type Update } from "../method.ts";
import { choice, real, type ValuesOf } from "../options.ts";
import { quarterWidth, rank, tuned } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { Projection, refreshes } from "../parts/projection.ts";
import { BASIS_PROBES, onMatrices, probeBasis, rotateMoments, subspaceOptions } from "./projected-adam.ts";

const SHARED = subspaceOptions(tuned(0.128, 0.032), { eps: 1e-8 });
const OPTIONS = {
  ...SHARED,
  rank: { ...SHARED.rank, help: "The largest rank, for which memory is allocated." },
  minRank: rank(1, "The smallest rank. Equal to `rank`, it holds the rank fixed."),
  threshold: real(0.1, [0, 1], "The share of the gradient's energy that a new basis may miss.", { published: 0.48 }),
  trigger: real(0.5, [0, 1], "How early a gradient that shrinks within the basis forces a refresh; at 0, never."),
  finder: choice("sketch", ["sketch", "svd"], "Find the basis from a random sketch, or exactly."),
  moments: choice(
    "rotate",
    ["rotate", "abs", "keep"],
    "At a refresh, V becomes (C∘C)·V or |C·V|, or both moments stay.",
  ),
};
type Values = ValuesOf<typeof OPTIONS>;

/** The fewest leading rows of QᵀA that miss at most the allowed share of A's energy. */
function leastRank(coordinates: Tensor, energy: Tensor, { minRank, threshold }: Values): Tensor {
  const cap = coordinates.rows;
  const held = cumulativeSum(sum(coordinates.square(), "row").T);
  const tooFew = sum(energy.sub(held).greater(energy.mul(threshold)), "matrix");
  return copy(tooFew.add(1).max(minRank).min(cap));
}

function rule(context: RuleContext<Values>): Update {
  const { weight, options, state, draws } = context;
  const space = new Projection(context, options.rank);
  const adam = new Adam(state, space.coordinates, options);
  const { basis, rank: cap } = space;
  const scalar = (name: string): Tensor => state.scalars(name, [weight.stack, 1, 1]);
  const [current, floor, triggers] = [scalar("rank"), scalar("floor"), scalar("triggers")];

  /** Only the device knows which matrices are due. The others get C = I, and their decompositions do no work. */
  function refresh(gradient: Tensor, active: Expr): void {
    const a = space.orient(gradient);
    const q =
      options.finder === "svd"
        ? topVectors(a, cap, { active })
        : orthonormalize(matmul(a, draws.normal("sketch", [weight.stack, space.length, cap])), { active });
    const energy = sum(gradient.square(), "matrix");
    const r = leastRank(matmul(q.T, a), energy, options);
    // Beyond the rank, P's columns are zero, and so are the moments' rows and their steps.
    const used = positions(2, cap).less(r);
    const next = copy(q.mul(used));
    const change = options.moments === "keep" ? identity(cap).mul(used) : matmul(next.T, basis);
    const c = copy(where(active, change, identity(cap)));
    rotateMoments(adam, c, options.moments === "abs" ? matmul(c, adam.second).abs() : undefined);
    basis.assign(where(active, next, basis));
    current.assign(where(active, r, current));
    const heldNorm = energy.mul(1 - options.threshold).sqrt();
    floor.assign(where(active, heldNorm.mul(options.trigger), floor));
  }

  return (gradient, step) => {
    const a = space.orient(gradient);
    const scheduled = refreshes(step, step.every(options.interval));
    const shrunk = !scheduled && options.trigger > 0 ? copy(norm(space.project(a)).less(floor)) : undefined;
    if (scheduled || shrunk) refresh(gradient, shrunk ?? expr(1));
    triggers.assign(triggers.add(shrunk ?? 0));
    const r = space.project(a);
    const u = space.orient(space.lift(adam.direction(r))).mul(options.scale);
    descend(weight, u, step.rate(options.lr), options.weightDecay);

    step.inUse([basis, adam.second, ...(adam.first ? [adam.first] : [])], current.div(cap));
    step.probe("rank", () => current);
    step.probe("tail", () => expr(1).sub(expr(1).div(stableRank(a).mul(space.side).max(1))));
    step.probe("triggers", () => triggers);
    probeBasis(step, space, a, r);
  };
}

export const adarankgrad = defineMethod({
  id: "adarankgrad",
  name: "AdaRankGrad",
  family: "subspace",
  paper: {
    title: "AdaRankGrad: Adaptive Gradient Rank and Moments for Memory-Efficient LLMs Training and Fine-Tuning",
    authors: "Refael, Svirsky, Shustin, Huleihel and Lindenbaum",
    year: 2025,
    link: "https://arxiv.org/abs/2410.17881",
  },
  baseline: false,
  idea: "It is GaLore in which each matrix takes just the rank that holds enough of its gradient, and brings its moments along into each new basis. A matrix also refreshes by itself, once little of its gradient is left in the basis.",
  formula: [
    String.raw`\text{on schedule, or when } \lVert P^\top G \rVert < \tau \sqrt{1-\theta} \, \lVert G_\text{last refresh} \rVert\text{:} \quad Q = \mathrm{orth}(G \Omega)`,
    String.raw`r = \min \{ k : \lVert G - Q_{:k} Q_{:k}^\top G \rVert^2 \le \theta \lVert G \rVert^2 \}, \quad C = Q_{:r}^\top P, \quad P \leftarrow Q_{:r}`,
    String.raw`M \leftarrow C M, \quad V \leftarrow (C \circ C) V`,
    String.raw`W \leftarrow W - \eta \left( \alpha P \, \mathrm{Adam}(P^\top G) + \lambda W \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "The paper's V ← C·V turns negative, and then its root fails. We use (C∘C)·V; `abs` is nearer to the printed rule.",
    "We take the least rank that passes, as the introduction asks, where equation 4 asks for the greatest. One sketch serves every trial rank, in place of a bisection.",
    "The initial rank is our cap, since the paper's mean ranks lie below it.",
    "The paper gives no value for the level that triggers a refresh. `trigger` 1 is the bound of its Theorem 2, and 0.5 is our choice.",
    "`interval`, `scale` and weight decay are not in the paper, whose experiments reuse GaLore's set-up.",
    "Memory is allocated for the largest rank, and the live part is reported beside it. The charts mark scheduled refreshes only.",
    "We project on one side, as Algorithm 3 does, and do not update layers during the backward pass.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  variants: [
    { name: "AdaRankGrad, fixed rank", options: (scale, given) => ({ minRank: given.rank ?? quarterWidth(scale) }) },
    { name: "AdaRankGrad, fixed interval", options: { trigger: 0 } },
  ],
  probes: {
    rank: { label: "Rank", help: "The columns of the basis that are in use." },
    tail: {
      label: "Energy beyond rank one",
      help: "1 − σ₁²/‖G‖² of the gradient. The paper's Lemma 1 has it fall to 0, which batch noise may prevent.",
    },
    triggers: { label: "Triggered refreshes", help: "How many unscheduled refreshes there have been so far." },
    ...BASIS_PROBES,
  },
  optimizer: () => onMatrices(rule),
});
