import { type Expr, where } from "../../ops/tensor/expression.ts";
import { norm } from "../../ops/tensor/reduce.ts";
import { copy } from "../../ops/tensor/tensor.ts";
import type { Probe } from "../declaration.ts";
import type { RuleContext, UnitStep } from "../method.ts";
import { type Extras, type NumberOption, type OptionValues, real } from "../options.ts";

const EPS = 1e-8;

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

/** Scales each matrix down, so that its norm is at most `growth` times what it was at the step before. */
export function normLimiter(
  { weight, state }: Pick<RuleContext, "weight" | "state">,
  growth: number,
): (x: Expr, step: UnitStep) => Expr {
  if (growth === 0) return (x) => x;
  const last = state.scalars("limited norm", [weight.stack, 1, 1]);
  return (x, step) => {
    const size = norm(x);
    // Growing back from a norm of zero would take thousands of steps.
    const excess = copy(where(last.greater(0), size.div(last.add(EPS)).div(growth).max(1), 1));
    last.assign(size.div(excess));
    step.probe("limiter", () => excess);
    return x.div(excess);
  };
}
