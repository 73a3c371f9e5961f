import { defineMethod, type MethodContext, type Optimizer } from "../method.ts";
import { choice, integer, type ValuesOf } from "../options.ts";
import { adamOptions, interval, stretched, tuned } from "../parts/common-options.ts";
import { ACTIVE_PROBE, blockDescent, blocksOf } from "./block-descent.ts";

const OPTIONS = {
  ...adamOptions(tuned(0.008, 0.004), { publishedLr: 5e-5 }),
  activeLayers: integer(({ layers }) => (layers < 8 ? 1 : 2), [1, 100_000], "γ: the layers that train at a time."),
  interval: interval(stretched(20), "Steps between draws."),
  outer: choice(
    "always",
    ["always", "frozen"],
    "Embeddings, head and final norm: under AdamW at every step, or frozen.",
    {
      forOuter: true,
    },
  ),
};
type Values = ValuesOf<typeof OPTIONS>;

function optimizer(context: MethodContext<Values>): Optimizer<Values> {
  const { options, draws } = context;
  const { interval } = options;
  const blocks = blocksOf(context, options.outer);
  const drawn = Math.min(options.activeLayers, blocks.count);

  let latest = { period: -1, layers: [0] };
  const activeAt = (t: number): number[] => {
    const period = Math.floor((t - 1) / interval);
    if (latest.period !== period) {
      latest = { period, layers: draws.permutation("layers", blocks.count, 1 + period * interval).slice(0, drawn) };
    }
    return latest.layers;
  };

  return {
    ...blockDescent<Values>(blocks, { interval, inner: "adam", isActive: (layer, t) => activeAt(t).includes(layer) }),
    // A plan is for the worst draw: the lowest layers, to which backward must go all the way.
    *peakSteps() {
      latest = { period: 0, layers: Array.from({ length: drawn }, (_, layer) => layer) };
      yield 1;
    },
  };
}

export const lisa = defineMethod({
  id: "lisa",
  name: "LISA",
  family: "block",
  paper: {
    title: "LISA: Layerwise Importance Sampling for Memory-Efficient Large Language Model Fine-Tuning",
    authors: "Pan, Liu, Diao, Pi, Zhang, Han and Zhang",
    year: 2024,
    link: "https://arxiv.org/abs/2403.17919",
  },
  baseline: true,
  idea: "The embedding and head always train, and of the layers between them only a few, drawn at random every few steps. Unlike BAdam's turns, the draws may leave a layer out for a long time.",
  formula: [
    String.raw`\text{every } K \text{ steps: draw } \gamma \text{ layers } \mathcal{A} \text{ uniformly}, \quad M, V \leftarrow 0`,
    String.raw`W_b \leftarrow \operatorname{AdamW}(W_b, G_b) \quad \text{for } b \in \mathcal{A}`,
  ],
  saves: ["gradients", "optimizerState", "activations"],
  departures: [
    "Exactly γ different layers are drawn. The default is one layer in a model of fewer than eight, and otherwise two.",
    "A layer's moments start from zero at every draw, and a frozen layer keeps none.",
    "The default interval is MISA's, so that the two differ only in what they draw and how.",
  ],
  confirmed: {
    against: "paper only",
    note: "It follows the account in the MISA paper.",
  },
  options: OPTIONS,
  probes: ACTIVE_PROBE,
  refuse: ({ activeLayers }, { layers }) =>
    Number(activeLayers) > layers ? `${activeLayers} layers cannot train in a model that has ${layers}.` : undefined,
  optimizer,
});
