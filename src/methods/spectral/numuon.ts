import { grassmannDistance } from "../../ops/linalg/grassmann.ts";
import { blockKrylov } from "../../ops/linalg/krylov.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { type Svd, svd, topVectors } from "../../ops/linalg/svd.ts";
import { expr } from "../../ops/tensor/expression.ts";
import { materialize, type Tensor } from "../../ops/tensor/tensor.ts";
import { fallbackRule } from "../fallback.ts";
import { defineMethod, matrices, type RuleContext, type UnitStep, type Update } from "../method.ts";
import { flag, type ValuesOf } from "../options.ts";
import { tuned, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { keptShare } from "../parts/kept-share.ts";
import { muonMomentum, muonOptions, shapeFactor } from "./muon.ts";
import { RANK_SCHEDULE, rankSchedule } from "./rank-schedule.ts";

const MUON = muonOptions({ lr: tuned(0.032, 0.016), fallbackLr: 0, momentum: 0.95 }, { lr: 0.01 });
const OPTIONS = {
  lr: { ...MUON.lr, help: "Peak step size. The AdamW for the other weights has it too, halved for embeddings." },
  momentum: MUON.momentum,
  nesterov: { ...MUON.nesterov, default: false },
  weightDecay: {
    ...weightDecay(
      1,
      "Decoupled weight decay. A short run needs a strong one, or the random start hides the low rank.",
    ),
    published: 0.1,
  },
  shapeScale: { ...MUON.shapeScale, default: "spectral" as const },
  ...RANK_SCHEDULE,
  warmStart: flag(true, "Start each search from the last step's right vectors, which are then part of the state."),
};

/** Pairs weaker than this share of the strongest are rounding error, and get no step. */
const CUT_OFF = 1e-6;

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options, state, draws, steps } = context;
  const [stack, m, n] = weight.shape;
  const q = Math.min(m, n);
  const lookAhead = muonMomentum(context, options);
  const factor = shapeFactor(options.shapeScale, weight.shape);
  const { rankAt, searchedAt, widestStep } = rankSchedule(options, steps, q);
  const widest = searchedAt(widestStep);
  const warm = state.within("warm start");
  const stored = options.warmStart && widest > 0 && warm.exact("right vectors", [stack, n, widest]);

  function leadingPairs(x: Tensor, k: number, step: UnitStep): Svd {
    if (step.choose(searchedAt) === 0) {
      warm.release();
      return svd(x, { rank: k });
    }
    const start = draws.normal("start", [stack, n, k + options.oversample]);
    const known = step.choose((t) => Math.min(searchedAt(t - 1), start.columns));
    if (stored && known > 0) start.slice(2, 0, known).assign(stored.slice(2, 0, known));
    const pairs = blockKrylov(x, { rank: k, blocks: options.krylovIters, start });
    if (stored) {
      stored.slice(2, 0, k).assign(pairs.v);
      step.inUse([stored], expr(k / widest));
    }
    return pairs;
  }

  return (gradient, step) => {
    const x = materialize(lookAhead(gradient));
    const k = step.choose(rankAt);
    const { u, values, v } = leadingPairs(x, k, step);
    const significant = values.greater(values.slice(2, 0).mul(CUT_OFF));
    descend(weight, matmul(u.mul(significant), v.T, { scale: factor }), step.rate(options.lr), options.weightDecay);

    const compared = Math.min(k, Math.max(4, Math.floor(q / 16)));
    step.probe("rank", () => expr(k));
    step.probe("keptShare", () => keptShare(values, x));
    step.probe("grassmann", () => grassmannDistance(topVectors(weight, compared), u.slice(2, 0, compared)));
  };
}

function fallback(context: RuleContext<{ lr: number }>): Update {
  const { unit, options } = context;
  return fallbackRule({ ...context, options: { lr: options.lr / (unit.stack.role === "embedding" ? 2 : 1) } });
}

export const numuon = defineMethod({
  id: "numuon",
  name: "NuMuon",
  family: "spectral",
  paper: {
    title: "NuMuon: Nuclear-Norm-Constrained Muon for Compressible LLM Training",
    authors: "Dolatabadi et al.",
    year: 2026,
    link: "https://arxiv.org/abs/2603.03597",
  },
  baseline: false,
  idea: "It steps along the momentum's k strongest singular pairs only, all equally far, and lowers k as the run goes on. The weights end closer to low rank than Muon's, so they lose less when compressed.",
  formula: [
    String.raw`M \leftarrow \mu M + (1-\mu) G`,
    String.raw`U_k, V_k = \text{the top } k(t) \text{ singular vectors of } M`,
    String.raw`W \leftarrow (1 - \eta\lambda) W - \eta f \, U_k V_k^\top`,
  ],
  saves: ["optimizerState"],
  departures: [
    "The paper calls 8 both the block size and the oversampling; we take blocks of k + 8 columns.",
    "Where the Krylov space would fill the matrix, we take an exact SVD, which gives the same vectors.",
    "What the warm start holds, the breakpoints of the piecewise schedule and the momentum's value are our choices.",
    "The rank stops falling at 80% of the run, as in appendix C.1; appendix B has it fall to the end.",
    "Weight decay is decoupled, and pairs below a millionth of the top singular value are left out.",
    "Norms go to AdamW, where the paper uses Lion.",
  ],
  confirmed: { against: "paper only" },
  options: OPTIONS,
  variants: [
    { name: "NuMuon, piecewise rank", options: { rankSchedule: "piecewise" } },
    { name: "NuMuon, fixed rank", options: { rankSchedule: "fixed" } },
  ],
  probes: {
    rank: { label: "Rank", help: "The singular pairs that the step moves along." },
    keptShare: { label: "Kept share", help: "The part of the momentum's squared norm that lies in those pairs." },
    grassmann: {
      label: "Distance from update to weight",
      help: "The Grassmann distance between the leading left singular vectors of the two: a sixteenth of them, and at least four.",
    },
  },
  optimizer: ({ options, stacks, steps }) => ({
    takes: matrices,
    rule,
    fallback,
    peakSteps: () => {
      const widest = stacks.map(({ shape: [, m, n] }) => rankSchedule(options, steps, Math.min(m, n)).widestStep);
      return [...new Set([1, ...widest, steps])].sort((a, b) => a - b);
    },
  }),
});
