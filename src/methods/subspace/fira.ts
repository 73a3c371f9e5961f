import { topVectors } from "../../ops/linalg/svd.ts";
import { copy } from "../../ops/tensor/tensor.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, type RuleContext, type Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import { descendThenDecay } from "../parts/descent.ts";
import { Projection, refreshes } from "../parts/projection.ts";
import { LIMITER_DEPARTURE, limiterOption, NormLimiter, refuseLimiter } from "./limiter.ts";
import { BASIS_PROBES, onMatrices, probeBasis, subspaceOptions } from "./projected-adam.ts";
import { RECOVERY_PROBES, recovery } from "./recovery.ts";

const OPTIONS = { ...subspaceOptions(0.032), limiter: limiterOption("the added remainder's norm") };

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options, state } = context;
  const space = new Projection(context, options.rank);
  const adam = new Adam(state, space.coordinates, options);
  const limiter = new NormLimiter(context, adam);
  const recover = recovery(context, space, limiter);
  return (gradient, step) => {
    const a = space.orient(gradient);
    if (refreshes(step, step.every(options.interval))) space.basis.assign(topVectors(a, space.rank));
    const r = space.project(a);
    limiter.watch(r);
    const u = recover(step, { a, r, n: copy(adam.uncorrected(r)) });
    descendThenDecay(weight, u.mul(adam.foldedCorrection), step.rate(options.lr), options.weightDecay);
    probeBasis(step, space, a, r);
  };
}

export const fira = defineMethod({
  id: "fira",
  name: "Fira",
  family: "subspace",
  paper: {
    title: "Fira: Can We Achieve Full-rank Training of LLMs Under Low-rank Constraint?",
    authors: "Chen, Feng, Li, Lai, Yue, Yuan and Wang",
    year: 2024,
    link: "https://arxiv.org/abs/2410.01623",
  },
  baseline: true,
  idea: "It adds back what GaLore's projection drops, stretching each column as far as Adam stretched that column's projected part. Every step then has full rank, with no more state than GaLore's.",
  formula: [
    String.raw`R = P^\top G, \quad N = M / (\sqrt V + \epsilon) \text{, with } P, M, V \text{ as in GaLore}`,
    String.raw`\phi_j = \lVert N_{:,j} \rVert / \lVert R_{:,j} \rVert, \quad \Lambda = \operatorname{limit}\left((G - \alpha P R) \operatorname{diag} \phi\right)`,
    String.raw`W \leftarrow (1 - \eta\lambda) \left( W - \eta \tfrac{\sqrt{1-\beta_2^t}}{1-\beta_1^t} \, (\alpha P N + \Lambda) \right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "As in the authors' code, α stands inside the remainder and does not multiply it, so the remainder holds some of the projected gradient too.",
    LIMITER_DEPARTURE,
    "Each singular vector's largest entry is made positive, as in our GaLore.",
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  probes: { ...BASIS_PROBES, ...RECOVERY_PROBES },
  refuse: refuseLimiter,
  optimizer: () => onMatrices(rule),
});
