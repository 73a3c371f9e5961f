import { topVectors } from "../../ops/linalg/svd.ts";
import { mean } from "../../ops/tensor/reduce.ts";
import { copy } from "../../ops/tensor/tensor.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, type RuleContext, type Update } from "../method.ts";
import { choice, type ValuesOf } from "../options.ts";
import { quarterWidth } from "../parts/common-options.ts";
import { descendThenDecay, times } from "../parts/descent.ts";
import { Projection, refreshes } from "../parts/projection.ts";
import { LIMITER_DEPARTURE, LIMITER_PROBE, limiterOption, NormLimiter, refuseLimiter } from "./limiter.ts";
import { BASIS_PROBES, onMatrices, probeBasis, subspaceOptions } from "./projected-adam.ts";
import { adamGain } from "./recovery.ts";

/** APOLLO-Mini's `scale` is at most the square root of this, which is the value in the authors' largest models. */
const MINI_RANK_CAP = 128;

const OPTIONS = {
  ...subspaceOptions(0.064, { scale: 1 }),
  granularity: choice("channel", ["channel", "tensor"], "A gain for each line along the long side, or one per matrix."),
  projector: choice("random", ["random", "svd"], "Sketch with Gaussian numbers, or with GaLore's singular vectors."),
  limiter: limiterOption("the update's norm"),
};

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options, state, draws } = context;
  const space = new Projection(context, options.rank);
  const adam = new Adam(state, space.coordinates, options);
  const limiter = new NormLimiter(context, adam);
  const { basis, rank } = space;
  const random = options.projector === "random";
  return (gradient, step) => {
    const a = space.orient(gradient);
    if (refreshes(step, step.every(options.interval))) {
      basis.assign(random ? draws.normal("projection", basis.shape).div(Math.sqrt(rank)) : topVectors(a, rank));
    }
    const r = space.project(a);
    limiter.watch(r);
    const phi = adamGain(r, copy(adam.uncorrected(r)), options.granularity === "channel" ? "column" : "matrix");
    const u = limiter.limit(space.orient(a.mul(phi)), step).mul(times(options.scale, adam.foldedCorrection));
    descendThenDecay(weight, u, step.rate(options.lr), options.weightDecay);
    step.probe("gain", () => mean(phi, "matrix").mul(adam.foldedCorrection));
    if (!random) probeBasis(step, space, a, r);
  };
}

export const apollo = defineMethod({
  id: "apollo",
  name: "APOLLO",
  family: "subspace",
  paper: {
    title: "APOLLO: SGD-like Memory, AdamW-level Performance",
    authors: "Zhu, Zhang, Cong, Liu, Park, Chandra, Long, Pan, Wang and Lee",
    year: 2024,
    link: "https://arxiv.org/abs/2412.05270",
  },
  baseline: true,
  idea: "A small Adam runs on a random sketch of the gradient, just to find out how far it would stretch each channel. The weight then follows the whole raw gradient with those gains, so even a sketch of one row will do.",
  formula: [
    String.raw`R = P^\top G, \quad P_{ij} \sim \mathcal N(0, 1/r) \text{, drawn at each refresh}`,
    String.raw`N = M / (\sqrt V + \epsilon) \text{, from Adam on } R, \quad \phi_j = \lVert N_{:,j} \rVert / \lVert R_{:,j} \rVert`,
    String.raw`W \leftarrow (1 - \eta\lambda) \left( W - \eta \alpha \tfrac{\sqrt{1-\beta_2^t}}{1-\beta_1^t} \operatorname{limit}(G \operatorname{diag} \phi) \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "`scale` is the factor itself; the authors' flag is its square.",
    "P is stored, as in the authors' code, and counts as state, though a seed could stand in for it.",
    LIMITER_DEPARTURE,
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  variants: [
    {
      name: "APOLLO-Mini",
      // The update's norm is proportional to scale·√rank, so this scale gives rank 1 the norm of the default rank.
      options: (scale) => ({
        rank: 1,
        granularity: "tensor",
        scale: Math.sqrt(Math.min(MINI_RANK_CAP, quarterWidth(scale))),
      }),
    },
    { name: "APOLLO, with SVD", options: { projector: "svd" } },
  ],
  probes: {
    gain: { label: "Gain", help: "The mean factor on the gradient's channels, before `scale` and the limiter." },
    ...LIMITER_PROBE,
    ...BASIS_PROBES,
  },
  refuse: refuseLimiter,
  optimizer: () => onMatrices(rule),
});
