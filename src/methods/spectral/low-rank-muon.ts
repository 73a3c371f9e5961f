import type { HostValue } from "../../gpu/recording.ts";
import { subspaceIteration } from "../../ops/linalg/krylov.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { newtonSchulz } from "../../ops/linalg/newton-schulz.ts";
import { svd } from "../../ops/linalg/svd.ts";
import { type Expr, expr, positions, where } from "../../ops/tensor/expression.ts";
import { gatherColumns } from "../../ops/tensor/gather.ts";
import { sum } from "../../ops/tensor/reduce.ts";
import { copy, materialize, type Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, matrices, type RuleContext, type Update } from "../method.ts";
import { choice, flag, integer, type OptionValues, real, type ValuesOf } from "../options.ts";
import { quarterWidth, rank } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { keptShare } from "../parts/kept-share.ts";
import { muonMomentum, muonOptions, shapeFactor } from "./muon.ts";

const whenGuarded = { applies: (options: OptionValues): boolean => options.safeguard === true };

const OPTIONS = {
  ...muonOptions({ lr: 0.016, fallbackLr: 0.004, momentum: 0.9 }, { lr: 0.025, momentum: 0.95 }),
  rank: rank(quarterWidth, "Directions kept; with the safeguard, the first rank tried.", { published: 32 }),
  sketch: choice(
    "columns",
    ["columns", "gaussian"],
    "Find the directions from some random columns, or from random mixtures of all.",
  ),
  powerIters: integer(0, [0, 20], "Power iterations that sharpen the sketch."),
  safeguard: flag(false, "Double the rank until what is left out is small enough. This costs more than Muon itself."),
  delta: real(1, [0, 1e6], "The bound at step 1 on the nuclear norm of what is left out.", whenGuarded),
  deltaPower: real(0.5, [0, 4], "The bound at step t is delta / t^deltaPower.", whenGuarded),
};

/** The first of r, 2r, 4r… for which the later rows have a nuclear norm within the bound, or else all rows. */
function sufficientRank(coordinates: Tensor, r: number, bound: HostValue): Expr {
  const q = coordinates.rows;
  if (r >= q) return expr(q);
  const residual = sum(svd(coordinates.slice(1, r, q - r)).values, "matrix");
  return copy(where(residual.atMost(bound), r, sufficientRank(coordinates, 2 * r, bound)));
}

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { weight, options, draws } = context;
  const { nsSteps, eps, safeguard } = options;
  const lookAhead = muonMomentum(context, options);
  const factor = shapeFactor(options.shapeScale, weight.shape);
  const wide = (x: Tensor): Tensor => (weight.rows > weight.columns ? x.T : x);
  const [stack, q, p] = wide(weight).shape;

  function orthogonalize(a: Tensor): { o: Tensor; r: Expr; kept: Expr } {
    if (options.rank >= q) return { o: newtonSchulz(a, nsSteps, eps), r: expr(q), kept: a };
    const width = safeguard ? q : options.rank;
    const sample =
      options.sketch === "gaussian"
        ? matmul(a, draws.normal("sketch", [stack, p, width]))
        : gatherColumns(a, draws.distinct("columns", [stack, 1, width], p));
    const basis = subspaceIteration(a, sample, options.powerIters);
    const coordinates = matmul(basis.T, a);
    const bound: HostValue = (t) => options.delta * t ** -options.deltaPower;
    const r = safeguard ? sufficientRank(coordinates, options.rank, bound) : expr(width);
    // Newton–Schulz keeps zero rows at zero, so the rank can be chosen on the device.
    const kept = safeguard ? coordinates.mul(positions(1, q).less(r)) : coordinates;
    return { o: matmul(basis, newtonSchulz(kept, nsSteps, eps)), r, kept };
  }

  return (gradient, step) => {
    const a = wide(materialize(lookAhead(gradient)));
    const { o, r, kept } = orthogonalize(a);
    descend(weight, wide(o).mul(factor), step.rate(options.lr), options.weightDecay);
    step.probe("rank", () => r);
    step.probe("keptShare", () => keptShare(kept, a));
  };
}

export const lowRankMuon = defineMethod({
  id: "low-rank-muon",
  name: "Low-rank Muon",
  family: "spectral",
  paper: {
    title:
      "Low-rank orthogonalization for large-scale matrix optimization with applications to foundation model training",
    authors: "He, Deng and Lu",
    year: 2025,
    link: "https://arxiv.org/abs/2509.11983",
  },
  baseline: false,
  idea: "A random sketch finds a few directions that hold most of the momentum, and Newton–Schulz runs on those alone. That saves arithmetic and drops weak, noisy directions, but the state is the same as Muon's.",
  formula: [
    String.raw`M \leftarrow \mu M + (1-\mu) G, \quad X = \mu M + (1-\mu) G`,
    String.raw`Q = \mathrm{orth}(X \Omega), \quad \Omega \text{ random, with } r \text{ columns}`,
    String.raw`W \leftarrow (1 - \eta\lambda) W - \eta f \, Q \, \mathrm{NS}\!\left(Q^\top X\right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "The default sketch is a subset of columns, as in the authors' training scripts; the paper presents the Gaussian one.",
    "Transposing tall matrices, Nesterov momentum, the shape factor and a momentum that starts at zero all come from the code.",
    "Unlike the code, we keep the sketch on small matrices, draw from all columns of a transposed one, and do not ramp the momentum up.",
    "The paper does not say how the safeguard raises the rank: we double it within one sketch, starting anew at each step.",
    "The theorems assume an exact matrix sign and shrinking steps, where we use Newton–Schulz and the run's schedule.",
  ],
  confirmed: {
    against: "authors' code",
    note: "The Gaussian sketch, power iterations and safeguard rest on the paper alone.",
  },
  options: OPTIONS,
  variants: [
    { name: "Low-rank Muon, Gaussian sketch", options: { sketch: "gaussian" } },
    { name: "Low-rank matrix-signed descent", options: { sketch: "gaussian", momentum: 0 } },
    {
      name: "Low-rank matrix-signed descent, safeguarded",
      options: { sketch: "gaussian", momentum: 0, safeguard: true },
    },
    {
      name: "Low-rank Muon with error control",
      options: { sketch: "gaussian", nesterov: false, safeguard: true, deltaPower: 0.25 },
    },
  ],
  probes: {
    rank: { label: "Rank", help: "The directions that the step moves along. Only the safeguard changes it." },
    keptShare: { label: "Kept share", help: "The part of the momentum's squared norm that lies in those directions." },
  },
  optimizer: () => ({ takes: matrices, rule }),
});
