import type { HostValue } from "../../gpu/recording.ts";
import type { Shape } from "../../gpu/view.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, everything, matrices, type RuleContext, type Update } from "../method.ts";
import { flag, type OptionValues, real, type Scale, type ValuesOf } from "../options.ts";
import { adamOptions, interval, stretched, tuned } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { complement, correction, foldedCorrection } from "../parts/moments.ts";
import { rewarming, rewarmupOption, stepsSinceRestart } from "../parts/restarts.ts";
import type { State } from "../state.ts";

export interface AdamSettings {
  beta1: number;
  beta2: number;
  eps: number;
  /** Stores M even if β₁ is 0, for a method that reads it between steps. */
  keepsFirst?: boolean;
}

export const ADAM_DEFAULTS: AdamSettings = { beta1: 0.9, beta2: 0.999, eps: 1e-8 };

/** Adam's two moments. `count` is its own step number k: whenever that is 1, they start afresh. */
export class Adam {
  /** Absent if β₁ is 0. */
  readonly first: Tensor | undefined;
  readonly second: Tensor;

  constructor(
    state: State,
    shape: Shape,
    private readonly settings: AdamSettings,
    private readonly count: HostValue = (t) => t,
  ) {
    this.first = settings.beta1 > 0 || settings.keepsFirst ? state.moment("first moment", shape) : undefined;
    this.second = state.squares("second moment", shape);
  }

  /**
   * M ← β₁·M + (1 − β₁)·G and V ← β₂·V + (1 − β₂)·G², given back without bias correction.
   * `squared` is for methods that gather V in other coordinates.
   */
  update(gradient: Expr, squared = gradient.square()): { m: Expr; v: Expr } {
    const { beta1, beta2 } = this.settings;
    const updateAverage = (average: Tensor, value: Expr, beta: number): Tensor =>
      average.assign(average.mul((t) => (this.count(t) === 1 ? 0 : beta)).add(value.mul(complement(beta))));
    return {
      m: this.first ? updateAverage(this.first, gradient, beta1) : gradient,
      v: updateAverage(this.second, squared, beta2),
    };
  }

  /** M̂ / (√V̂ + ε), with M̂ = M / (1 − β₁ᵏ) and V̂ = V / (1 − β₂ᵏ), as PyTorch has it. */
  direction(gradient: Expr): Expr {
    const { beta1, beta2, eps } = this.settings;
    const { m, v } = this.update(gradient);
    const [c1, c2] = [correction(beta1, this.count), correction(beta2, this.count)];
    const mHat = m.mul((t) => 1 / c1(t));
    const vHatRoot = v.sqrt().mul((t) => c2(t) ** -0.5);
    return mHat.div(vHatRoot.add(eps));
  }

  /** M / (√V + ε), without correction. Methods that use it fold `foldedCorrection` into the step, so ε counts for more. */
  uncorrected(gradient: Expr): Expr {
    const { m, v } = this.update(gradient);
    return m.div(v.sqrt().add(this.settings.eps));
  }

  /** √(1 − β₂ᵏ) / (1 − β₁ᵏ) */
  get foldedCorrection(): HostValue {
    return foldedCorrection(this.settings, this.count);
  }
}

/** AdamW for one unit: W ← W − η·(M̂ / (√V̂ + ε) + λ·W). */
export function adamwUpdate(
  { weight, state }: Pick<RuleContext, "weight" | "state">,
  settings: AdamSettings & { lr: number; weightDecay: number },
  count?: HostValue,
): Update {
  const adam = new Adam(state, weight.shape, settings, count);
  return (gradient, step) => descend(weight, adam.direction(gradient), step.rate(settings.lr), settings.weightDecay);
}

const whenResetting = (options: OptionValues): boolean => options.momentumReset === true;

const OPTIONS = {
  ...adamOptions(0.004, { publishedLr: 1e-3 }),
  scale: real(1, [0, 1000], "Multiplies the step size of the attention and MLP matrices only."),
  momentumReset: flag(false, "Start Adam anew at every interval."),
  interval: interval((scale) => (scale.fineTuning ? stretched(50)(scale) : 200), "Steps between resets.", {
    applies: whenResetting,
  }),
  rewarmup: rewarmupOption(10, whenResetting),
};

function rule(context: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { unit, options } = context;
  const lr = options.lr * (matrices(unit) ? options.scale : 1);
  const count = options.momentumReset ? stepsSinceRestart(options.interval) : undefined;
  return adamwUpdate(context, { ...options, lr }, count);
}

/** Where the outer weights are not its own, only the matrices' rate is left, and that is plain AdamW's. */
function twoRates(scale: Scale): OptionValues {
  const { outer = "method" } = scale;
  return { lr: outer === "method" ? tuned(0.032, 0.016)(scale) : 0.016, scale: 0.25 };
}

export const adamw = defineMethod({
  id: "adamw",
  name: "AdamW",
  family: "elementwise",
  paper: {
    title: "Decoupled Weight Decay Regularization",
    authors: "Loshchilov and Hutter",
    year: 2019,
    link: "https://arxiv.org/abs/1711.05101",
  },
  baseline: true,
  idea: "Each weight moves by its average gradient over the root of its average squared gradient. That costs two numbers per weight, which is the bill that most other methods here try to cut.",
  formula: [
    String.raw`M \leftarrow \beta_1 M + (1-\beta_1) G, \quad V \leftarrow \beta_2 V + (1-\beta_2) G^2`,
    String.raw`W \leftarrow W - \eta \left( \hat M / (\sqrt{\hat V} + \epsilon) + \lambda W \right)`,
  ],
  saves: [],
  departures: [
    "`scale` and `momentumReset` are not in the paper: they are controls for methods that use the same tricks.",
  ],
  confirmed: { against: "other public code", note: "It has the form of PyTorch's AdamW." },
  options: OPTIONS,
  variants: [{ name: "AdamW, two rates", options: twoRates }],
  optimizer: ({ options }) => ({
    takes: everything,
    rule,
    ...(options.momentumReset && {
      rateFactor: rewarming(options),
      after: (step) => {
        if (step.choose((t) => t % options.interval === 0)) step.mark("restart");
      },
    }),
  }),
});
