import type { Member } from "../../model/stack.ts";
import type { Probe } from "../declaration.ts";
import { type AdamSettings, adamwUpdate } from "../elementwise/adamw.ts";
import { fallbackRule } from "../fallback.ts";
import { everything, type MethodContext, type Optimizer, type Unit } from "../method.ts";
import { descend } from "../parts/descent.ts";
import { stepsSinceRestart } from "../parts/restarts.ts";

/** What becomes of the weights outside the layers: two more blocks, never trained, or under AdamW at every step. */
type Outside = "blocks" | "frozen" | "always";

export interface Blocks {
  count: number;
  outside: Outside;
  blockOf(member: Member): number;
}

interface Turns {
  interval: number;
  inner: "adam" | "sgd";
  isActive(block: number, t: number): boolean;
}

const OUTSIDE = -1;

export const ACTIVE_PROBE: Record<string, Probe> = {
  active: { label: "Active", help: "1 while the weight trains, 0 while it is frozen." },
};

/** Numbers the blocks from input to output: what precedes the layers, each layer, and what follows them. */
export function blocksOf({ stacks: all, outer }: Pick<MethodContext, "stacks" | "outer">, asked: Outside): Blocks {
  const [stacks, outside] =
    outer === "method" ? [all, asked] : [all.filter(({ role }) => role === "matrix"), "frozen" as const];
  const members = stacks.flatMap((stack) => stack.members);
  const firstInLayer = Math.min(...members.flatMap(({ layer, order }) => (layer === undefined ? [] : [order])));
  const place = ({ layer, order }: Member): number => layer ?? (order < firstInLayer ? -1 : Number.MAX_SAFE_INTEGER);
  const inBlocks = members.filter(({ layer }) => outside === "blocks" || layer !== undefined);
  const places = [...new Set(inBlocks.map(place))].sort((a, b) => a - b);
  return { count: places.length, outside, blockOf: (member) => places.indexOf(place(member)) };
}

/** Block coordinate descent: only the active blocks train, under an optimizer that starts anew every `interval` steps. */
export function blockDescent<V extends AdamSettings & { lr: number; weightDecay: number }>(
  { blockOf, outside }: Blocks,
  { interval, inner, isActive }: Turns,
): Optimizer<V> {
  const block = (unit: Unit): number => blockOf(unit.members[0]);
  const trains = (unit: Unit, t: number): boolean =>
    block(unit) === OUTSIDE ? outside === "always" : isActive(block(unit), t);
  return {
    takes: everything,
    unitOf: blockOf,
    trains,
    rule: (context) => {
      const { unit, weight, options } = context;
      if (block(unit) === OUTSIDE) return fallbackRule(context);
      if (inner === "adam") return adamwUpdate(context, options, stepsSinceRestart(interval));
      return (gradient, step) => descend(weight, gradient, step.rate(options.lr), options.weightDecay);
    },
    before: (step) => {
      if (step.choose((t) => t > 1 && (t - 1) % interval === 0)) step.mark("switch");
    },
    hostProbes: (unit) => ({ active: (t) => Number(trains(unit, t)) }),
  };
}
