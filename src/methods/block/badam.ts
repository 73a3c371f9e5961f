import type { Member, Stack } from "../../model/stack.ts";
import { adamwUpdate } from "../elementwise/adamw.ts";
import { fallbackRule } from "../fallback.ts";
import { defineMethod, everything, type MethodContext, type Optimizer, type Unit } from "../method.ts";
import { choice, type OptionValues, type Scale, type ValuesOf } from "../options.ts";
import { adamOptions, interval, tuned } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { stepsSinceRestart } from "../parts/restarts.ts";

/**
 * The default number of steps for each block: 10 to 100, so that the run goes through all blocks about eight times, or
 * twice in fine-tuning. A run that is too short for that still trains every block once.
 */
function usualInterval({ steps, layers, outer = "method", fineTuning }: Scale, earlier: OptionValues): number {
  const oneRound = steps / (outer === "method" && earlier.outer === "blocks" ? layers + 2 : layers);
  return Math.max(1, Math.floor(Math.min(100, oneRound, Math.max(10, oneRound / (fineTuning ? 2 : 8)))));
}

const OPTIONS = {
  ...adamOptions(tuned(0.008, 0.004), { publishedLr: 1e-3 }),
  outer: choice(
    "blocks",
    ["blocks", "frozen", "always"],
    "What lies outside the layers: two more blocks, never trained, or under AdamW at every step.",
    { forOuter: true },
  ),
  interval: interval(usualInterval, "Steps for which a block trains.", { published: 20 }),
  order: choice("random", ["random", "ascending", "descending"], "Of the blocks. Random shuffles each round anew."),
  inner: choice("adam", ["adam", "sgd"], "What trains the active block. SGD keeps no state."),
};
type Values = ValuesOf<typeof OPTIONS>;

const OUTSIDE = -1;
/** Layers are alike, so a plan of a deep model looks only at so many blocks from either end. */
const PLANNED_BLOCKS = 2;

/** Numbers the blocks from input to output: what precedes the layers, each layer, and what follows them. */
function numberBlocks(stacks: Stack[], outer: Values["outer"]): { count: number; blockOf(member: Member): number } {
  const members = stacks.flatMap((stack) => stack.members);
  const firstInLayer = Math.min(...members.flatMap(({ layer, order }) => (layer === undefined ? [] : [order])));
  const place = ({ layer, order }: Member): number => layer ?? (order < firstInLayer ? -1 : Number.MAX_SAFE_INTEGER);
  const inBlocks = members.filter(({ layer }) => outer === "blocks" || layer !== undefined);
  const places = [...new Set(inBlocks.map(place))].sort((a, b) => a - b);
  return { count: places.length, blockOf: (member) => places.indexOf(place(member)) };
}

function optimizer({ options, stacks: all, outer: setting, draws }: MethodContext<Values>): Optimizer<Values> {
  const { interval, order } = options;
  const [stacks, outer] =
    setting === "method" ? [all, options.outer] : [all.filter(({ role }) => role === "matrix"), "frozen" as const];
  const { count, blockOf } = numberBlocks(stacks, outer);
  const block = (unit: Unit): number => blockOf(unit.members[0]);

  let shuffled = { round: -1, blocks: [0] };
  const activeAt = (t: number): number => {
    const period = Math.floor((t - 1) / interval);
    const [round, slot] = [Math.floor(period / count), period % count];
    if (order !== "random") return order === "ascending" ? slot : count - 1 - slot;
    if (shuffled.round !== round) {
      shuffled = { round, blocks: draws.permutation("order", count, 1 + round * count * interval) };
    }
    return shuffled.blocks[slot];
  };
  const trains = (unit: Unit, t: number): boolean =>
    block(unit) === OUTSIDE ? outer === "always" : block(unit) === activeAt(t);

  return {
    takes: everything,
    unitOf: blockOf,
    trains,
    rule: (context) => {
      const { unit, weight, options: own } = context;
      if (block(unit) === OUTSIDE) return fallbackRule(context);
      if (own.inner === "adam") return adamwUpdate(context, own, stepsSinceRestart(interval));
      return (gradient, step) => descend(weight, gradient, step.rate(own.lr), own.weightDecay);
    },
    before: (step) => {
      if (step.choose((t) => t > 1 && (t - 1) % interval === 0)) step.mark("switch");
    },
    hostProbes: (unit) => ({ active: (t) => Number(trains(unit, t)) }),
    // Workspace stays allocated once it has grown, so only in the second round does every block train beside the largest.
    peakSteps: () =>
      Array.from({ length: 2 * count }, (_, period) => 1 + period * interval).filter(
        (t) =>
          count <= 4 * PLANNED_BLOCKS || t === 1 || Math.min(activeAt(t), count - 1 - activeAt(t)) < PLANNED_BLOCKS,
      ),
  };
}

export const badam = defineMethod({
  id: "badam",
  name: "BAdam",
  family: "block",
  paper: {
    title: "BAdam: A Memory Efficient Full Parameter Optimization Method for Large Language Models",
    authors: "Luo, Yu and Li",
    year: 2024,
  },
  baseline: false,
  idea: "The layers take turns: one trains under a fresh Adam for a few steps while all others stand still. Only that layer has gradients and moments, and the backward pass need go no deeper.",
  formula: [
    String.raw`\text{every } K \text{ steps: } b \leftarrow \text{the next block}, \quad M, V \leftarrow 0`,
    String.raw`W_b \leftarrow \operatorname{AdamW}(W_b, G_b)`,
  ],
  saves: ["gradients", "optimizerState", "activations"],
  departures: [
    "The paper fine-tunes with embeddings and head frozen. That would cripple a random start, so by default they are two more blocks.",
    "Every block gets K steps, as in the paper. In the authors' code the very first gets one fewer.",
    "There is no float32 copy of the active block, as all weights are float32 already.",
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  probes: { active: { label: "Active", help: "1 while the weight trains, 0 while it is frozen." } },
  optimizer,
});
