import { type Expr, expr, where } from "../../ops/tensor/expression.ts";
import { maximum, norm } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import type { Probe } from "../declaration.ts";
import type { Adam } from "../elementwise/adamw.ts";
import type { RuleContext, UnitStep } from "../method.ts";
import { type Extras, type NumberOption, type OptionValues, real } from "../options.ts";
import { correction } from "../parts/moments.ts";

const EPS = 1e-8;
/** A gradient is near zero beside one that is this many times larger. */
const GAP = 100;

export const LIMITER_DEPARTURE = `The limiter recovers at once from a zero or near-zero gradient, where the authors' code can take over a thousand steps. It rests for a step after an update of zero, and after a start in which every gradient was small enough for ε to damp it and ${GAP} times smaller than the present one. A gradient ${GAP} times smaller than the earlier ones does not lower its limit.`;

export const LIMITER_PROBE: Record<"limiter", Probe> = {
  limiter: { label: "Limiter", help: "What the limiter divided by in this step. At 1 it did not act." },
};

export function limiterOption(limited: string, extras?: Extras<number>): NumberOption {
  return real(1.01, [0, 1000], `Largest growth of ${limited} from one step to the next; 0 sets no limit.`, extras);
}

export function refuseLimiter(options: OptionValues): string | undefined {
  const growth = Number(options.limiter);
  if (growth <= 0 || growth >= 1) return undefined;
  return "A limiter below 1 would shrink every step until nothing moves. Give 1 or more, or 0 to turn it off.";
}

/**
 * Scales each matrix down, so that its norm is at most `growth` times what it was at the step before.
 *
 * After a near-zero gradient, that rule alone would hold the norm down for hundreds or thousands of steps. Adam's second
 * moment remembers how large the gradients have been, which tells such a gradient from an ordinary one.
 */
export class NormLimiter {
  private readonly last: Tensor;
  /** 1 or 0 for each matrix, in the step being recorded: whether this gradient is near zero, and whether all earlier ones were. */
  private nearZero = { now: expr(0), before: expr(0) };

  constructor(
    private readonly context: RuleContext<{ limiter: number; beta2: number; eps: number }>,
    private readonly adam: Adam,
  ) {
    this.last = context.state.scalars("limited norm", [context.weight.stack, 1, 1]);
  }

  /** Compares the projected gradient with the earlier ones. It must come before Adam takes that gradient in. */
  watch(r: Expr): void {
    const { beta2, eps } = this.context.options;
    const size = maximum(r.abs(), "matrix");
    const rootV = maximum(this.adam.second, "matrix").sqrt();
    const corrected = correction(beta2, (t) => Math.max(1, t - 1));
    const usual = rootV.mul((t) => corrected(t) ** -0.5);
    // Adam's direction does not depend on the scale of the gradients, unless they are small enough for ε to damp it.
    const damped = rootV.less(10 * Math.max(eps, EPS));
    this.nearZero = { now: size.mul(GAP).less(usual), before: damped.mul(usual.mul(GAP).less(size)) };
  }

  limit(x: Expr, step: UnitStep): Expr {
    const { last, nearZero } = this;
    const growth = this.context.options.limiter;
    if (growth === 0) return x;
    const size = norm(x);
    const rests = nearZero.before.max(last.atMost(0));
    const excess = copy(where(rests, 1, size.div(last.add(EPS)).div(growth).max(1)));
    const limited = size.div(excess);
    last.assign(where(nearZero.now.mul(size.greater(0)), limited.max(last), limited));
    step.probe("limiter", () => excess);
    return x.div(excess);
  }
}
