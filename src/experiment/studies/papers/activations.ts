import type { Study } from "../protocol.ts";
import { expecting, labelled, type PaperExperiment, PRETRAINING_TIMES, runs } from "./paper.ts";

const COMPACT: Study = {
  name: "compact",
  title: "Pretraining, by rank",
  setting: "pretraining",
  runs: runs(
    "adamw",
    "galore",
    ...[8, 4, 2].map((part) => labelled(`CompAct, ratio 1/${part}`, "compact", { rankRatio: 1 / part })),
  ),
  ladder: "rankRatio",
};

const COMPACT_FINE_TUNING: Study = {
  name: "compact-fine-tuning",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", "lora", "galore", "compact"),
};

const PRAC: Study = {
  name: "prac",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "compact", "PRAC, principal only", "PRAC, random only", "prac"),
};

const LANCE: Study = {
  name: "lance",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs(labelled("SGD, exact gradients", "lance", { matrices: "exact" }), "lance", "Head only"),
};

const LANCE_CONTINUAL: Study = {
  name: "lance-continual",
  title: "Four texts in turn",
  setting: "continual",
  runs: runs("Continual, exact SGD", "Continual, heads only", "LANCE, continual"),
  watch: "The grids below the standings: read down a column to see a text being forgotten.",
};

export const ACTIVATION_PAPERS: PaperExperiment[] = [
  {
    id: "compact",
    name: "CompAct",
    methods: ["compact"],
    claim:
      "Saving a random sketch of each linear layer's input lowers the peak memory, which GaLore barely does, at comparable quality.",
    original: "The paper pretrains LLaMA models, and fine-tunes RoBERTa on GLUE.",
    limits: [
      "The saving grows with the batch, and ours is small.",
      "The paper fine-tunes with sketches of 4 or 8 of 768 columns, and ours keep a quarter.",
      "At a ratio of 1/4, the paper's own perplexity is better than GaLore's in its smallest model and worse in the larger ones.",
    ],
    watch: "Memory by category: only CompAct shortens the activations.",
    comparisons: [
      ...expecting(COMPACT, [
        ["CompAct, ratio 1/2", "no worse", "AdamW", "valLoss"],
        ["CompAct, ratio 1/4", "no worse", "GaLore", "valLoss"],
        ["CompAct, ratio 1/4", "better", "AdamW", "peak"],
        ["CompAct, ratio 1/4", "better", "GaLore", "peak"],
      ]),
      ...expecting(COMPACT_FINE_TUNING, [
        ["CompAct", "no worse", "GaLore", "valLoss"],
        ["CompAct", "better", "GaLore", "peak"],
      ]),
    ],
  },
  {
    id: "prac",
    name: "PRAC",
    methods: ["prac"],
    claim:
      "Principal and random directions together compress activations better than either alone, at almost no cost in loss and little in time.",
    original: "The paper pretrains LLaMA and GPT-2 models, and fine-tunes on GLUE.",
    limits: [
      "The bases are refreshed every 5 steps, as our runs are short. The paper suggests 500, and its own training takes 15% longer at an equal batch.",
      "In the paper, principal directions alone fall behind only late in a run.",
      "The bases count as optimizer state, on top of AdamW's.",
    ],
    watch: "The bar of activations, and in Inspect the angle between PRAC's gradient and the exact one.",
    comparisons: [
      ...expecting(PRAC, [
        ["PRAC", "no worse", "AdamW", "valLoss"],
        ["PRAC", "better", "PRAC, principal only", "valLoss"],
        ["PRAC", "better", "PRAC, random only", "valLoss"],
        ["PRAC", "better", "AdamW", "peak"],
      ]),
      ...expecting(PRETRAINING_TIMES, [["PRAC", "no worse", "AdamW", "stepMs"]]),
    ],
  },
  {
    id: "lance",
    name: "LANCE",
    methods: ["lance"],
    claim:
      "Bases found once let fine-tuning save far fewer activations at a few points of accuracy, and keep new tasks from overwriting old ones.",
    original: "The paper fine-tunes the last 2 or 4 layers of image classifiers, and trains others on tasks in turn.",
    limits: [
      "Ours is a language model, and all its layers train.",
      "Our bases keep 90% of the energy and the paper's 70%, so ours compress less.",
      "The paper's rivals in continual learning, such as GPM, are not among our methods. Exact SGD and training only the heads are our own controls.",
    ],
    watch: "The bar of activations, and in Inspect the angle between LANCE's gradient and the exact one.",
    comparisons: [
      ...expecting(LANCE, [
        ["LANCE", "no worse", "SGD, exact gradients", "accuracy"],
        ["LANCE", "better", "SGD, exact gradients", "activations"],
      ]),
      ...expecting(LANCE_CONTINUAL, [
        ["LANCE, continual", "better", "Continual, exact SGD", "backwardTransfer"],
        ["LANCE, continual", "better", "Continual, heads only", "taskAccuracy"],
      ]),
    ],
  },
];
