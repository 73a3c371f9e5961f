import type { Optimizer, Unit } from "../../methods/method.ts";
import type { Parameter, Slot } from "../../model/pass.ts";
import type { Site } from "../../model/stack.ts";
import { expr } from "../../ops/tensor/expression.ts";
import { sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor, temporary } from "../../ops/tensor/tensor.ts";

/** The gradients of one recorded step. Only the units that train have one. */
export class Gradients {
  readonly byUnit = new Map<Unit, Tensor>();
  private readonly byParameter = new Map<Parameter, Unit[]>();
  private readonly written = new Set<string>();

  constructor(units: Unit[], optimizer: Pick<Optimizer, "gradient">) {
    for (const unit of units) {
      const traits = { category: "gradients", label: `gradient of ${unit.key}` } as const;
      this.byUnit.set(unit, optimizer.gradient?.(unit) ?? temporary(unit.weight.shape, traits));
      this.byParameter.set(unit.parameter, [...(this.byParameter.get(unit.parameter) ?? []), unit]);
    }
  }

  /** A second request for the same members, as for a tied head, is told to add. */
  slots(parameter: Parameter, site: Site): Slot[] {
    return (this.byParameter.get(parameter) ?? []).flatMap((unit) => {
      const first = Math.max(unit.first, site.first);
      const count = Math.min(unit.first + unit.count, site.first + site.count) - first;
      const gradient = this.byUnit.get(unit);
      if (count < 1 || !gradient) return [];
      const key = `${unit.key}@${first}`;
      const add = gradient.storage.persistent || this.written.has(key);
      this.written.add(key);
      return { first: first - site.first, count, into: gradient.slice(0, first - unit.first, count), add };
    });
  }

  /** Scales these units' gradients alike, so that their joint norm is at most `limit`. */
  clip(limit: number, units: Unit[]): void {
    const gradients = units.flatMap((unit) => this.byUnit.get(unit) ?? []);
    if (gradients.length === 0) return;
    const squares = temporary([gradients.length, 1, 1]);
    gradients.forEach((gradient, i) => {
      sum(gradient.reshape([1, 1, gradient.size]).square(), "matrix", squares.slice(0, i));
    });
    const factor = copy(expr(limit).div(sum(squares, "stack").sqrt().max(limit)));
    for (const gradient of gradients) gradient.assign(gradient.mul(factor));
  }
}
