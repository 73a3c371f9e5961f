import type { HostValue } from "../../gpu/recording.ts";
import type { Shape } from "../../gpu/view.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { RuleContext, Update } from "../method.ts";
import type { State } from "../state.ts";
import { descend } from "./descent.ts";
import { complement, correction, foldedCorrection } from "./moments.ts";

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

  /** Takes a gradient in, and gives the uncorrected moments. `squared` is for methods that gather V in other coordinates. */
  update(gradient: Expr, squared = gradient.square()): { m: Expr; v: Expr } {
    const { beta1, beta2 } = this.settings;
    const updateAverage = (average: Tensor, value: Expr, beta: number): Tensor =>
      average.assign(average.mul((t) => (this.count(t) === 1 ? 0 : beta)).add(value.mul(complement(beta))));
    return {
      m: this.first ? updateAverage(this.first, gradient, beta1) : gradient,
      v: updateAverage(this.second, squared, beta2),
    };
  }

  /** M̂ / (√V̂ + ε), as PyTorch has it. */
  direction(gradient: Expr): Expr {
    const { beta1, beta2, eps } = this.settings;
    const { m, v } = this.update(gradient);
    const [c1, c2] = [correction(beta1, this.count), correction(beta2, this.count)];
    return m
      .mul((t) => 1 / c1(t))
      .div(
        v
          .sqrt()
          .mul((t) => c2(t) ** -0.5)
          .add(eps),
      );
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

/** The whole of AdamW for one unit. */
export function adamwUpdate(
  { weight, state }: Pick<RuleContext, "weight" | "state">,
  settings: AdamSettings & { lr: number; weightDecay: number },
  count?: HostValue,
): Update {
  const adam = new Adam(state, weight.shape, settings, count);
  return (gradient, step) => descend(weight, adam.direction(gradient), step.rate(settings.lr), settings.weightDecay);
}
