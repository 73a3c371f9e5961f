import type { Scalar } from "../../gpu/recording.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { orthonormalize } from "../../ops/linalg/qr.ts";
import { type Svd, svd, topVectors } from "../../ops/linalg/svd.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { rotationBy } from "../../ops/tensor/trigonometry.ts";
import { Adam } from "../elementwise/adamw.ts";
import { defineMethod, type RuleContext, type Step, type Update } from "../method.ts";
import { choice, flag, type OptionValues, real, type ValuesOf } from "../options.ts";
import { descendThenDecay } from "../parts/descent.ts";
import { correction } from "../parts/moments.ts";
import { Projection } from "../parts/projection.ts";
import { LIMITER_DEPARTURE, limiterOption, NormLimiter, refuseLimiter } from "./limiter.ts";
import { BASIS_PROBES, onMatrices, probeBasis, rotateMoments, subspaceOptions } from "./projected-adam.ts";
import { RECOVERY_PROBES, recovery, withoutRecovery } from "./recovery.ts";

const onGeodesic = { applies: (options: OptionValues): boolean => options.tracking === "geodesic" };

const OPTIONS = {
  ...subspaceOptions(0.032, { lr: 1e-3 }),
  tracking: choice("geodesic", ["geodesic", "svd", "none"], "A refresh turns the basis, replaces it, or leaves it."),
  stepSize: real(10, [-1e6, 1e6], "The angle of a turn, over the tangent's largest singular value.", onGeodesic),
  trackTall: flag(
    true,
    "Turn the bases of tall and square matrices too, which the released code does not.",
    onGeodesic,
  ),
  moments: choice(
    "aware",
    ["aware", "keep", "printed", "released"],
    "How the moments follow the basis: bias-corrected, not at all, as equation 9 is printed, or as in the released code.",
  ),
  recovery: flag(true, "Add the part of the gradient that the basis misses, rescaled as in Fira."),
  limiter: limiterOption("the added remainder's norm", { applies: (options) => options.recovery === true }),
};
type Values = ValuesOf<typeof OPTIONS>;
type Context = RuleContext<Values>;

/** The leading singular triple of the direction in which P lowers ‖A − P·PᵀA‖² fastest. */
function steepestTurn(space: Projection, a: Tensor): Svd {
  const r = space.project(a);
  const tangent = matmul(a.sub(space.lift(r)), r.T, { scale: 2 });
  // The tangent should be orthogonal to the basis. Subtract the part that rounding has left within it.
  return svd(matmul(space.basis, space.project(tangent), { scale: -1, plus: tangent }), { rank: 1 });
}

/** The basis P with its direction v rotated towards u. The QR keeps rounding errors from building up over refreshes. */
function turned(basis: Tensor, { u, values, v }: Svd, stepSize: number): Tensor {
  const { sine, cosineLessOne } = rotationBy(values.mul(stepSize));
  const move = copy(matmul(basis, v).mul(cosineLessOne).add(u.mul(sine)));
  return orthonormalize(basis.add(move.mul(v.T)));
}

/** Equation 9, on m = M/c₁ and V/c₂: the variance turns with C∘C, and the mean with C. */
function carry(adam: Adam, c: Tensor, factor: Scalar, [c1, c2]: Scalar[] = [1, 1]): void {
  const m = copy((adam.first as Tensor).div(c1));
  const variance = matmul(c.square(), adam.second.div(c2).sub(m.square()));
  rotateMoments(adam, c, variance.add(matmul(c, m).square()).abs().mul(factor));
}

/** The next basis, from the gradient A. */
type Tracker = (a: Tensor) => Tensor;

/** By the option `tracking`. A basis without a tracker stays as it is. */
const TRACKERS: Record<Values["tracking"], (space: Projection, options: Values) => Tracker | undefined> = {
  geodesic: (space, options) =>
    turns(space, options) ? (a) => turned(space.basis, steepestTurn(space, a), options.stepSize) : undefined,
  svd: (space) => (a) => topVectors(a, space.rank),
  none: () => undefined,
};

function turns({ rank, side, transposed }: Projection, { tracking, trackTall }: Values): boolean {
  return tracking === "geodesic" && rank < side && (trackTall || !transposed);
}

/** When and how the moments follow the basis. */
interface MomentRule {
  afterFirstBasis?(): void;
  afterRefresh?(oldBasis: Tensor): void;
  afterAdam?(step: Step): void;
}

/** By the option `moments`. */
const MOMENT_RULES: Record<Values["moments"], (adam: Adam, space: Projection, context: Context) => MomentRule> = {
  aware: (adam, space, { options }) => {
    const [c1, c2] = [options.beta1, options.beta2].map((beta) => correction(beta, (t) => t - 1));
    return { afterRefresh: (old) => carry(adam, space.project(old), c2, [c1, c2]) };
  },
  printed: (adam, space, { options }) => {
    const c2 = correction(options.beta2, (t) => t - 1);
    return { afterRefresh: (old) => carry(adam, space.project(old), c2) };
  },
  released: (adam, space, { options, state }) => {
    const firstBasis = state.exact("first basis", space.basis.shape);
    return {
      afterFirstBasis: () => firstBasis.assign(space.basis),
      afterAdam: (step) => {
        if (step.choose((t) => t % options.interval === 0)) carry(adam, space.project(firstBasis), 1 - options.beta2);
      },
    };
  },
  keep: () => ({}),
};

function rule(context: Context): Update {
  const { weight, options, state } = context;
  const space = new Projection(context, options.rank);
  const adam = new Adam(state, space.coordinates, { ...options, keepsFirst: true });
  const limiter = new NormLimiter(context, adam);
  const track = TRACKERS[options.tracking](space, options);
  const moments = MOMENT_RULES[options.moments](adam, space, context);
  const fullUpdate = options.recovery ? recovery(context, space, limiter) : withoutRecovery(context, space);

  function setBasis(step: Step, basis: Tensor): void {
    space.basis.assign(basis);
    step.mark("refresh");
  }

  return (gradient, step) => {
    const a = space.orient(gradient);
    if (step.choose((t) => t === 1)) {
      setBasis(step, topVectors(a, space.rank));
      moments.afterFirstBasis?.();
    } else if (step.every(options.interval)) {
      const old = copy(space.basis);
      if (track) setBasis(step, track(a));
      moments.afterRefresh?.(old);
    }
    const r = space.project(a);
    limiter.watch(r);
    const n = copy(adam.uncorrected(r));
    moments.afterAdam?.(step);
    const u = fullUpdate(step, { a, r, n });
    descendThenDecay(weight, u.mul(adam.foldedCorrection), step.rate(options.lr), options.weightDecay);

    probeBasis(step, space, a, r);
    if (turns(space, options)) step.probe("angle", () => steepestTurn(space, a).values.mul(options.stepSize));
  };
}

export const subtrack = defineMethod({
  id: "subtrack",
  name: "SubTrack++",
  family: "subspace",
  paper: {
    title: "SubTrack++: Gradient Subspace Tracking for Scalable LLM Training",
    authors: "Rajabi, Nonta and Rambhatla",
    year: 2025,
    link: "https://arxiv.org/abs/2502.01586",
  },
  baseline: false,
  idea: "After one SVD at the start, a refresh only turns one direction of the basis towards the gradient that it misses. The moments turn along, and the rest of the gradient is added back as in Fira.",
  formula: [
    String.raw`\sigma, u, v = \text{the top singular triple of } 2 (G - P R) R^\top, \quad \theta = \eta_s \sigma`,
    String.raw`P' = P + \left( (\cos\theta - 1) P v + \sin\theta \, u \right) v^\top, \quad C = P'^\top P`,
    String.raw`\hat V \leftarrow \left| (C \circ C)(\hat V - \hat M^2) + (C \hat M)^2 \right|, \quad M \leftarrow C M`,
    String.raw`\text{then Fira's step, with } R = P'^\top G`,
  ],
  saves: ["optimizerState"],
  departures: [
    "We turn downhill, as the released code does. Equation 5 turns uphill, which a negative `stepSize` gives.",
    "By default every basis turns, as the paper describes. In the released code those of tall and square matrices never do.",
    "By default equation 9 works on bias-corrected moments, as its derivation does, so that a basis at rest changes nothing.",
    "The released code instead shrinks V by 1 − β₂ once an interval, which makes the next steps much larger. Take the variant “as released” to compare with the paper's figures.",
    "Bias correction, the place of ε and of `scale`, and the limiter's value come from the code.",
    LIMITER_DEPARTURE,
  ],
  confirmed: {
    against: "authors' code, partly",
    note: "The variant “as released” agrees with it. The defaults were confirmed only part by part.",
  },
  options: OPTIONS,
  variants: [
    { name: "SubTrack++, as released", options: { trackTall: false, moments: "released" } },
    { name: "SubTrack++, tracking only", options: { moments: "keep", recovery: false } },
  ],
  probes: {
    angle: {
      label: "Turning angle",
      help: "In radians, how far a refresh on this step's gradient would turn the basis. Beyond π/2 it overshoots.",
    },
    ...BASIS_PROBES,
    ...RECOVERY_PROBES,
  },
  refuse: refuseLimiter,
  optimizer: () => onMatrices(rule),
});
