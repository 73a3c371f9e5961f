import type { Study } from "../protocol.ts";
import { expecting, labelled, type PaperExperiment, runs } from "./paper.ts";

const ADAFACTOR: Study = {
  name: "adafactor",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", labelled("Adafactor, unfactored", "adafactor", { factoring: "none" }), "adafactor"),
};

const ADAPPROX: Study = {
  name: "adapprox",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", labelled("Adafactor, with momentum", "adafactor", { beta1: 0.9 }), "came", "adapprox"),
};

const ALADA: Study = {
  name: "alada",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", "adafactor", "alada"),
};

const TENSORING: Study = {
  name: "extreme-tensoring",
  title: "Pretraining, by level",
  setting: "pretraining",
  runs: runs(
    "adagrad",
    "sgd",
    labelled("Extreme tensoring, level 1", "extreme-tensoring", { level: 1 }),
    "Extreme tensoring, level 2",
    "Extreme tensoring, level 3",
    "Extreme tensoring, level inf",
  ),
  ladder: "level",
};

const SRON: Study = {
  name: "sron",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "sgd", "galore", "apollo", labelled("SRON, by columns", "sron", { axis: "column" }), "sron"),
};

export const MOMENT_PAPERS: PaperExperiment[] = [
  {
    id: "adafactor",
    name: "Adafactor",
    methods: ["adafactor"],
    claim:
      "Row and column means can stand in for Adam's second moment, and momentum can go, with results comparable to Adam's.",
    original: "The paper trains a translation model from scratch, and judges by BLEU.",
    limits: [
      "Its second claim, that update clipping and a rising decay cure the instability of training without warm-up, is not raced here.",
    ],
    watch: "The memory chart: Adafactor's own state all but vanishes.",
    comparisons: expecting(ADAFACTOR, [
      ["Adafactor", "no worse", "Adafactor, unfactored", "valLoss"],
      ["Adafactor", "no worse", "AdamW", "valLoss"],
      ["Adafactor", "better", "AdamW", "optimizerState"],
    ]),
  },
  {
    id: "adapprox",
    name: "Adapprox",
    methods: ["adapprox"],
    claim: "A second moment of adaptive rank beats Adafactor and CAME, and matches or beats AdamW with less state.",
    original:
      "The paper pretrains GPT-2 with momentum and one learning rate for every optimizer, and then fine-tunes on five tasks.",
    limits: [
      "Our model is a LLaMA, and the tasks that follow pretraining are left out.",
      "In the paper CAME leads at first and falls behind later, and our runs are short.",
      "We cap the guidance by cosine similarity, and take 2 rounds of subspace iteration for the paper's 5. The state is counted at the largest rank.",
    ],
    watch: "In Inspect, the rank that each matrix is given.",
    comparisons: expecting(ADAPPROX, [
      ["Adapprox", "better", "Adafactor, with momentum", "valLoss"],
      ["Adapprox", "better", "CAME", "valLoss"],
      ["Adapprox", "no worse", "AdamW", "valLoss"],
      ["Adapprox", "better", "AdamW", "optimizerState"],
    ]),
  },
  {
    id: "alada",
    name: "Alada",
    methods: ["alada"],
    claim:
      "Momentum kept in the gradient's buffer fine-tunes as well as Adam and Adafactor or better, in Adafactor's memory.",
    original: "All the paper's experiments fine-tune: BERT and OPT on GLUE, T5 on translation, and GPT-2 on text.",
    limits: [
      "The paper mostly judges by each task's own score, and we judge by loss.",
      "Its claim to be robust to the learning rate is not judged, though each run's tuning curve is recorded.",
    ],
    watch: "Memory by category: Alada has momentum, but no bar for it.",
    comparisons: expecting(ALADA, [
      ["Alada", "no worse", "AdamW", "valLoss"],
      ["Alada", "no worse", "Adafactor", "valLoss"],
      ["Alada", "better", "AdamW", "peak"],
      ["Alada", "no worse", "Adafactor", "peak"],
    ]),
  },
  {
    id: "extreme-tensoring",
    name: "Extreme tensoring",
    methods: ["extreme-tensoring"],
    claim:
      "Sums along a tensor's axes match AdaGrad with a sliver of its state, and each further split gives up some quality on the way to SGD.",
    original: "The paper trains a language model from scratch, and also a convex model and an image classifier.",
    limits: [
      "The saving grows with a matrix's size, so ours cannot reach the paper's three orders of magnitude at the same level.",
      "Most of what is left of the state here is the shared AdamW's. The paper applies its method to the embeddings too.",
    ],
    watch: "Loss against memory: the levels lie between AdaGrad and SGD.",
    comparisons: expecting(TENSORING, [
      ["Extreme tensoring, level 1", "no worse", "AdaGrad", "valLoss"],
      ["Extreme tensoring, level 2", "better", "SGD", "valLoss"],
      ["Extreme tensoring, level 3", "better", "SGD", "valLoss"],
      ["Extreme tensoring, level inf", "better", "SGD", "valLoss"],
      ["Extreme tensoring, level 1", "better", "AdaGrad", "optimizerState"],
    ]),
  },
  {
    id: "sron",
    name: "SRON",
    methods: ["sron"],
    claim:
      "Normalizing each row of the gradient matches or beats Adam and the low-rank methods, with no state for the matrices.",
    original:
      "The paper pretrains LLaMA models of up to 7 billion weights, GPT-2 and Gemma, and fine-tunes on GLUE in an appendix.",
    limits: [
      "The variant that also trains the embedding and head without state is not raced.",
      "Its saving of training time, which comes with a larger batch on the same GPUs, is not judged.",
    ],
    watch: "SRON against SGD, which keeps no state either.",
    comparisons: expecting(SRON, [
      ["SRON", "no worse", "AdamW", "valLoss"],
      ["SRON", "no worse", "GaLore", "valLoss"],
      ["SRON", "no worse", "APOLLO", "valLoss"],
      ["SRON", "better", "SGD", "valLoss"],
      ["SRON", "better", "SRON, by columns", "valLoss"],
      ["SRON", "better", "AdamW", "optimizerState"],
    ]),
  },
];
