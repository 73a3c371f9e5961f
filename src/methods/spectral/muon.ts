import type { Shape } from "../../gpu/view.ts";
import { newtonSchulz } from "../../ops/linalg/newton-schulz.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import { defineMethod, matrices, type RuleContext, type Update } from "../method.ts";
import {
  type ChoiceOption,
  choice,
  type Default,
  type FlagOption,
  flag,
  integer,
  type NumberOption,
  type ValuesOf,
} from "../options.ts";
import { beta, epsilon, fallbackRate, learningRate, weightDecay } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { blend, momentum } from "../parts/moments.ts";

type Context = Pick<RuleContext, "weight" | "state">;

/**
 * Muon for one unit: W ← W − η·(f·NS(X) + λ·W). The Newton–Schulz iteration NS divides X by its Frobenius norm, and then
 * repeats X ← a·X + b·(XXᵀ)·X + c·(XXᵀ)²·X, which keeps the singular vectors and pushes the singular values towards 1.
 */
export function muonUpdate(context: Context, options: Omit<ValuesOf<MuonOptions>, "fallbackLr">): Update {
  const { weight } = context;
  const lookAhead = muonMomentum(context, options);
  const factor = shapeFactor(options.shapeScale, weight.shape);
  return (gradient, step) => {
    const orthogonal = newtonSchulz(lookAhead(gradient), options.nsSteps, options.eps);
    descend(weight, orthogonal.mul(factor), step.rate(options.lr), options.weightDecay);
  };
}

/** M ← μ·M + (1 − μ)·G. Gives the matrix X to orthogonalize: μ·M + (1 − μ)·G with Nesterov momentum, otherwise M. */
export function muonMomentum(
  { weight, state }: Context,
  options: { momentum: number; nesterov: boolean },
): (gradient: Expr) => Expr {
  const lookAhead = (m: Expr, gradient: Expr): Expr =>
    options.nesterov && options.momentum > 0 ? blend(m, gradient, options.momentum) : m;
  const average = momentum(state, "momentum", weight.shape, options.momentum, lookAhead);
  return (gradient) => lookAhead(average(gradient), gradient);
}

/** f, which evens out the size of the step between matrices of different shapes. */
export function shapeFactor(scale: ShapeScale, [, m, n]: Shape): number {
  const factors = {
    aspect: Math.sqrt(Math.max(1, m / n)),
    rms: 0.2 * Math.sqrt(Math.max(m, n)),
    spectral: Math.sqrt(m / n),
    none: 1,
  };
  return factors[scale];
}

const SHAPE_SCALES = ["aspect", "rms", "spectral", "none"] as const;
type ShapeScale = (typeof SHAPE_SCALES)[number];

type MuonOptions = Record<"lr" | "fallbackLr" | "momentum" | "nsSteps" | "eps" | "weightDecay", NumberOption> & {
  nesterov: FlagOption;
  shapeScale: ChoiceOption<ShapeScale>;
};

export function muonOptions(
  defaults: Record<"lr" | "fallbackLr" | "momentum", Default<number>>,
  published: Partial<Record<"lr" | "momentum" | "weightDecay", Default<number>>> = {},
): MuonOptions {
  return {
    lr: learningRate(defaults.lr, { help: "Step size of the attention and MLP matrices.", published: published.lr }),
    fallbackLr: fallbackRate(defaults.fallbackLr),
    momentum: beta(defaults.momentum, "Decay of the average gradient; 0 keeps no buffer.", {
      published: published.momentum,
    }),
    nesterov: flag(true, "Look ahead: mix the gradient into the momentum once more."),
    nsSteps: integer(5, [0, 50], "Newton–Schulz iterations."),
    eps: epsilon(1e-7, "Added to the Frobenius norm that Newton–Schulz divides by."),
    weightDecay: { ...weightDecay(), published: published.weightDecay },
    shapeScale: choice(
      "aspect",
      SHAPE_SCALES,
      "Factor on the step of an m×n matrix: √max(1, m/n), 0.2·√max(m, n), √(m/n) or 1.",
    ),
  };
}

const OPTIONS = muonOptions({ lr: 0.016, fallbackLr: 0.016, momentum: 0.9 }, { lr: 0.02, momentum: 0.95 });

export const muon = defineMethod({
  id: "muon",
  name: "Muon",
  family: "spectral",
  paper: {
    title: "Muon: An optimizer for hidden layers in neural networks",
    authors: "Jordan et al.",
    year: 2024,
    link: "https://kellerjordan.github.io/posts/muon/",
  },
  baseline: true,
  idea: "A few matrix products push every singular value of the momentum towards 1, so weak directions move about as far as strong ones. It keeps one buffer per matrix, where Adam keeps two.",
  formula: [
    String.raw`M \leftarrow \mu M + (1-\mu) G`,
    String.raw`W \leftarrow (1 - \eta\lambda) W - \eta f \, \mathrm{NS}\!\left(\mu M + (1-\mu) G\right)`,
  ],
  saves: ["optimizerState"],
  departures: [
    "Newton–Schulz runs in float32, where the authors use bfloat16.",
    "The `rms` factor is from “Muon is Scalable for LLM Training” by Liu et al.",
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  optimizer: () => ({ takes: matrices, rule: (context) => muonUpdate(context, context.options) }),
});
