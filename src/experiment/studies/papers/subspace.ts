import type { Study } from "../protocol.ts";
import { expecting, LORA_AT_EQUAL_RANK, labelled, type PaperExperiment, PRETRAINING_TIMES, runs } from "./paper.ts";

const ADARANKGRAD: Study = {
  name: "adarankgrad",
  title: "Fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", LORA_AT_EQUAL_RANK, "galore", "adarankgrad"),
};

const ADARANKGRAD_PRETRAINING: Study = {
  name: "adarankgrad-pretraining",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "galore", "adarankgrad"),
};

const RANKS = [1, 2, 8];

const ORI: Study = {
  name: "ori",
  title: "Pretraining, by rank",
  setting: "pretraining",
  runs: runs(
    "adamw",
    ...RANKS.map((rank) => labelled(`GaLore, rank ${rank}`, "galore", { rank })),
    ...RANKS.map((rank) => labelled(`Ori, rank ${rank}`, "ori", { rank })),
    labelled("Online Subspace Descent, rank 2", "online-subspace-descent", { rank_fraction: 1 / 16 }),
  ),
  ladder: "rank",
};

const SUBTRACK: Study = {
  name: "subtrack",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "galore", "fira", "ldadam", "online-subspace-descent", "SubTrack++, tracking only", "subtrack"),
};

export const SUBSPACE_PAPERS: PaperExperiment[] = [
  {
    id: "adarankgrad",
    name: "AdaRankGrad",
    methods: ["adarankgrad"],
    claim: "Letting each matrix's rank follow its gradient beats GaLore and LoRA, in less memory on average.",
    original: "The paper fine-tunes RoBERTa on GLUE and Geneformer on cell data, and pretrains LLaMA models.",
    limits: [
      "Its rank is capped at GaLore's here. Our `threshold` is 0.1, where the paper pretrains with 0.48.",
      "On GLUE the paper judges by score, and we judge by loss.",
      "We carry the second moment into a new basis in our own way, since the printed rule can make it negative.",
    ],
    watch: "The state in use moving under what is allocated. Inspect has each matrix's rank.",
    comparisons: [
      ...expecting(ADARANKGRAD, [
        ["AdaRankGrad", "better", "GaLore", "valLoss"],
        ["AdaRankGrad", "better", "LoRA, rank 16", "valLoss"],
        ["AdaRankGrad", "better", "GaLore", "meanState"],
      ]),
      ...expecting(ADARANKGRAD_PRETRAINING, [
        ["AdaRankGrad", "better", "GaLore", "valLoss"],
        ["AdaRankGrad", "better", "GaLore", "meanState"],
      ]),
    ],
  },
  {
    id: "ori",
    name: "Ori",
    methods: ["ori"],
    claim:
      "A basis that follows the gradient's slow drift beats GaLore and Online Subspace Descent at very low rank, and is on a par with GaLore at high rank.",
    original: "The paper pretrains LLaMA models at ranks down to 1/64 of the width, and fine-tunes on GLUE.",
    limits: [
      "At a width of 32, the lowest possible rank is 1/32 of it.",
      "The paper's own table has Ori a little behind GaLore at the highest rank of every model.",
      "Ori refreshes its basis ten times as often as GaLore in the paper, and 2.5 times as often here.",
      "Its fine-tuning, and its claim to be faster than GaLore, are not raced.",
    ],
    watch:
      "In Inspect, AdamW's Gradient subspace overlap, which is the paper's measure of drift, and how much of the gradient each basis captures.",
    comparisons: expecting(ORI, [
      ["Ori, rank 1", "better", "GaLore, rank 1", "valLoss"],
      ["Ori, rank 2", "better", "GaLore, rank 2", "valLoss"],
      ["Ori, rank 2", "better", "Online Subspace Descent, rank 2", "valLoss"],
      ["Ori, rank 8", "no worse", "GaLore, rank 8", "valLoss"],
    ]),
  },
  {
    id: "subtrack",
    name: "SubTrack++",
    methods: ["subtrack"],
    claim:
      "A basis that turns along a geodesic, moments that turn with it and a recovered remainder together give the lowest loss of the subspace methods, in GaLore's memory and less time than LDAdam.",
    original:
      "The paper pretrains LLaMA models with one learning rate for all methods, and fine-tunes on GLUE and SuperGLUE.",
    limits: [
      "We run the method as the paper describes it. The released code turns fewer bases, and takes larger steps after a refresh.",
      "In the paper tracking alone has GaLore's loss, and saves time. The gain in loss comes from the other two parts.",
      "Its saving of 43% in time is at a billion weights, and at 60 million it is 2%.",
      "LDAdam and Online Subspace Descent are rules of our gallery, not the authors' code, which bears on their times.",
    ],
    watch: "Tracking alone against GaLore, and the whole method against Fira, which recovers the remainder too.",
    comparisons: [
      ...expecting(SUBTRACK, [
        ["SubTrack++", "better", "GaLore", "valLoss"],
        ["SubTrack++", "better", "Fira", "valLoss"],
        ["SubTrack++", "better", "LDAdam", "valLoss"],
        ["SubTrack++", "better", "Online Subspace Descent", "valLoss"],
        ["SubTrack++, tracking only", "no worse", "GaLore", "valLoss"],
        ["SubTrack++", "no worse", "GaLore", "optimizerState"],
      ]),
      ...expecting(PRETRAINING_TIMES, [["SubTrack++", "better", "LDAdam", "stepMs"]]),
    ],
  },
];
