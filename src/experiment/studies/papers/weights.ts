import type { Study } from "../protocol.ts";
import { expecting, FINE_TUNING_TIMES, LORA_AT_EQUAL_RANK, type PaperExperiment, runs } from "./paper.ts";

const BADAM: Study = {
  name: "badam",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", "lora", "badam", "Head only", "From scratch"),
};

const MISA: Study = {
  name: "misa",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", "lora", "badam", "lisa", "MISA, uniform", "misa"),
};

const BENCHMARK: Study = {
  name: "efficient-pretraining-benchmark",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs(
    "stable-spam",
    "galore",
    "fira",
    "low-rank",
    "Low-rank, with restarts",
    "sltrain",
    "SLTrain, with restarts",
  ),
};

const GRADNORMLORP: Study = {
  name: "gradnormlorp",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", LORA_AT_EQUAL_RANK, "DoRA", "galore", "GradNormLoRP, without normalization", "gradnormlorp"),
};

export const WEIGHT_PAPERS: PaperExperiment[] = [
  {
    id: "badam",
    name: "BAdam",
    methods: ["badam"],
    claim:
      "Fine-tuning one layer at a time is as good as Adam in far less memory, and better than LoRA in half its backward time.",
    original: "The paper fine-tunes Llama 2 and 3 on instructions and mathematics, and RoBERTa on SuperGLUE.",
    limits: [
      "In the paper BAdam's loss falls a little more slowly than Adam's while its scores are level, so we compare those two by accuracy.",
      "Our model has 4 layers, so a block is a quarter of it, and trains for 12 steps at a time. The paper's Llamas have 32 layers and more, and it advises 50 to 100 steps.",
      "We time the forward and backward passes together, and ask only for a gain, not for half.",
    ],
    watch: "The ◇ at each switch of block, and the bars of gradients and state.",
    comparisons: [
      ...expecting(BADAM, [
        ["BAdam", "no worse", "AdamW", "accuracy"],
        ["BAdam", "better", "LoRA", "valLoss"],
        ["BAdam", "better", "AdamW", "peak"],
      ]),
      ...expecting(FINE_TUNING_TIMES, [["BAdam", "better", "LoRA", "modelMs"]]),
    ],
  },
  {
    id: "misa",
    name: "MISA",
    methods: ["misa"],
    claim:
      "Sampling single matrices by importance fine-tunes better than BAdam, LISA and LoRA, in about the memory of BAdam and LoRA or less.",
    original:
      "The paper fine-tunes models of up to 8 billion weights with the embedding and head frozen, and pretrains in one table.",
    limits: [
      "A quarter of the weights train at a time here, which is about BAdam's one layer. The paper mostly has 1% or 3%.",
      "The paper judges mostly by accuracy on benchmarks, and we judge by loss.",
      "With the outer weights frozen, LISA does not train the embedding and head, as it does in both papers.",
    ],
    watch: "In Inspect, when each matrix is chosen.",
    comparisons: expecting(MISA, [
      ["MISA", "better", "BAdam", "valLoss"],
      ["MISA", "better", "LISA", "valLoss"],
      ["MISA", "better", "LoRA", "valLoss"],
      ["MISA", "better", "MISA, uniform", "valLoss"],
      ["MISA", "no worse", "BAdam", "peak"],
      ["MISA", "no worse", "LoRA", "peak"],
    ]),
  },
  {
    id: "efficient-pretraining-benchmark",
    name: "Pretraining benchmark",
    methods: ["low-rank", "sltrain"],
    claim:
      "Well-tuned full rank is best, and restoring full rank helps the low-rank methods most. With refactoring and momentum resets, low-rank weights can pass GaLore and Fira in less memory.",
    original:
      "The paper pretrains LLaMA models of up to a billion weights, and tunes every method at all sizes but the largest.",
    limits: [
      "In the paper, low-rank weights with restarts pass Fira only at a billion weights.",
      "Its memory is weights plus optimizer state, while our peak also holds gradients and activations.",
      "Refactoring and the reset are switched on together, as in its main table, but every 50 steps and not every 200. Its ablation of each alone is not raced.",
    ],
    watch: "Each factored method against its twin with restarts, which are marked ◇.",
    comparisons: expecting(BENCHMARK, [
      ["Stable-SPAM", "no worse", "Fira", "valLoss"],
      ["Fira", "better", "GaLore", "valLoss"],
      ["SLTrain", "better", "Low-rank", "valLoss"],
      ["Low-rank, with restarts", "better", "Low-rank", "valLoss"],
      ["SLTrain, with restarts", "better", "SLTrain", "valLoss"],
      ["Low-rank, with restarts", "better", "GaLore", "valLoss"],
      ["Low-rank, with restarts", "better", "GaLore", "peak"],
    ]),
  },
  {
    id: "gradnormlorp",
    name: "GradNormLoRP",
    methods: ["gradnormlorp"],
    claim:
      "A normalized adapter with projected gradients matches full fine-tuning, ahead of LoRA, DoRA and GaLore and in less memory.",
    original: "The paper fine-tunes RoBERTa on GLUE first, and then pretrains LLaMA models.",
    limits: [
      "The projection has the adapter's own rank, so it cannot save state. The paper's largest saving also uses 8-bit state.",
      "The paper judges by GLUE score, and we judge by loss.",
      "The authors' release holds three unlike implementations, and we follow the main one for pretraining.",
    ],
    watch: "The loss, and the size of the optimizer state beside it.",
    comparisons: expecting(GRADNORMLORP, [
      ["GradNormLoRP", "no worse", "AdamW", "valLoss"],
      ["GradNormLoRP", "better", "LoRA, rank 16", "valLoss"],
      ["GradNormLoRP", "better", "DoRA", "valLoss"],
      ["GradNormLoRP", "better", "GaLore", "valLoss"],
      ["GradNormLoRP", "better", "GradNormLoRP, without normalization", "valLoss"],
      ["GradNormLoRP", "better", "LoRA, rank 16", "optimizerState"],
      ["GradNormLoRP", "better", "GaLore", "peak"],
    ]),
  },
];
