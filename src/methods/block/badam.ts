import { defineMethod, type MethodContext, type Optimizer } from "../method.ts";
import { choice, type OptionValues, type Scale, type ValuesOf } from "../options.ts";
import { adamOptions, interval, tuned } from "../parts/common-options.ts";
import { ACTIVE_PROBE, blockDescent, blocksOf } from "./block-descent.ts";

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

/** Layers are alike, so a plan of a deep model looks only at so many blocks from either end. */
const PLANNED_BLOCKS = 2;

function optimizer(context: MethodContext<Values>): Optimizer<Values> {
  const { options, draws } = context;
  const { interval, order, inner } = options;
  const blocks = blocksOf(context, options.outer);
  const { count } = blocks;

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

  return {
    ...blockDescent<Values>(blocks, { interval, inner, isActive: (block, t) => block === activeAt(t) }),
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
    link: "https://arxiv.org/abs/2404.02827",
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
  probes: ACTIVE_PROBE,
  optimizer,
});
