import type { Shape } from "../../gpu/view.ts";
import { newtonSchulz } from "../../ops/linalg/newton-schulz.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { RuleContext, Update } from "../method.ts";
import type { ValuesOf } from "../options.ts";
import {
  type ChoiceOption,
  choice,
  type Default,
  type FlagOption,
  flag,
  integer,
  type NumberOption,
} from "../options.ts";
import { beta, epsilon, fallbackRate, learningRate, weightDecay } from "./common-options.ts";
import { descend } from "./descent.ts";
import { blend, momentum } from "./moments.ts";

const SHAPE_SCALES = ["aspect", "rms", "spectral", "none"] as const;
type ShapeScale = (typeof SHAPE_SCALES)[number];

export type MuonOptions = Record<"lr" | "fallbackLr" | "momentum" | "nsSteps" | "eps" | "weightDecay", NumberOption> & {
  nesterov: FlagOption;
  shapeScale: ChoiceOption<ShapeScale>;
};

export function muonOptions(defaults: Record<"lr" | "fallbackLr" | "momentum", Default<number>>): MuonOptions {
  return {
    lr: learningRate(defaults.lr, "Step size of the attention and MLP matrices."),
    fallbackLr: fallbackRate(defaults.fallbackLr),
    momentum: beta(defaults.momentum, "Decay of the average gradient; 0 keeps no buffer."),
    nesterov: flag(true, "Look ahead: mix the gradient into the momentum once more."),
    nsSteps: integer(5, [0, 50], "Newton–Schulz iterations."),
    eps: epsilon(1e-7, "Added to the Frobenius norm that Newton–Schulz divides by."),
    weightDecay: weightDecay(),
    shapeScale: choice(
      "aspect",
      SHAPE_SCALES,
      "Factor on the step of an m×n matrix: √max(1, m/n), 0.2·√max(m, n), √(m/n) or 1.",
    ),
  };
}

type Context = Pick<RuleContext, "weight" | "state">;

/** Keeps the momentum M, and turns each gradient into the matrix X that Muon's relatives work on. */
export function muonMomentum(
  { weight, state }: Context,
  options: { momentum: number; nesterov: boolean },
): (gradient: Expr) => Expr {
  const average = momentum(state, "momentum", weight.shape, options.momentum);
  return (gradient) => {
    const m = average(gradient);
    return options.nesterov && options.momentum > 0 ? blend(m, gradient, options.momentum) : m;
  };
}

export function shapeFactor(scale: ShapeScale, [, m, n]: Shape): number {
  const factors = {
    aspect: Math.sqrt(Math.max(1, m / n)),
    rms: 0.2 * Math.sqrt(Math.max(m, n)),
    spectral: Math.sqrt(m / n),
    none: 1,
  };
  return factors[scale];
}

/** The whole of Muon for one unit. */
export function muonUpdate(context: Context, options: Omit<ValuesOf<MuonOptions>, "fallbackLr">): Update {
  const { weight } = context;
  const lookAhead = muonMomentum(context, options);
  const factor = shapeFactor(options.shapeScale, weight.shape);
  return (gradient, step) => {
    const orthogonal = newtonSchulz(lookAhead(gradient), options.nsSteps, options.eps);
    descend(weight, orthogonal.mul(factor), step.rate(options.lr), options.weightDecay);
  };
}
