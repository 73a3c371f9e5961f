import type { RunInput } from "../../config/config.ts";
import type { Study } from "../protocol.ts";
import { expecting, labelled, type PaperExperiment, PRETRAINING_TIMES, runs } from "./paper.ts";

const CONDA: Study = {
  name: "conda",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "muon", "soap", "Conda, without projection", "conda"),
};

const RMNP: Study = {
  name: "rmnp",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "muon", "rmnp"),
};

const LOW_RANK_MUON: Study = {
  name: "low-rank-muon",
  title: "Pretraining",
  setting: "pretraining",
  runs: runs("adamw", "muon", "low-rank-muon"),
};

/** It differs from NuMuon only in stepping along all of the momentum's directions. */
const TWIN = "Muon, with NuMuon's settings";
const twin = (lr: number): RunInput =>
  labelled(TWIN, "muon", { lr, momentum: 0.95, nesterov: false, weightDecay: 1, shapeScale: "spectral" });

const NUMUON: Study = {
  name: "numuon",
  title: "Pretraining, by final rank",
  setting: "pretraining",
  runs: runs(
    "adamw",
    "muon",
    twin(0.016),
    labelled("NuMuon, final rank 1/2", "numuon", { rankEnd: 0.5 }),
    labelled("NuMuon, final rank 1/4", "numuon", { rankEnd: 0.25 }),
    labelled("NuMuon, final rank 1/8", "numuon", { rankEnd: 0.125 }),
  ),
  compression: true,
  ladder: "rankEnd",
};

const NUMUON_TINY: Study = {
  name: "numuon-tiny",
  title: "Pretraining a wider model",
  setting: "pretraining",
  runs: runs(twin(0.008), "numuon"),
  preset: "tiny",
  compression: true,
};

export const SPECTRAL_PAPERS: PaperExperiment[] = [
  {
    id: "conda",
    name: "Conda",
    methods: ["conda"],
    claim:
      "Adam in the momentum's singular basis converges at least twice as fast as AdamW on LLaMA, and faster than Muon and SOAP.",
    original: "The paper pretrains LLaMA and GPT-2 models, and fine-tunes with LoRA.",
    limits: [
      "The paper measures speed in the steps and the time to a rival's loss. The table gives the steps to AdamW's, and the comparisons use the loss after equal steps.",
      "The paper gives Muon the learning rate that is best for AdamW, and we tune Muon's own.",
      "In the paper the projection matters little in small models, and is needed only at a billion weights. So that ablation is raced, but not judged.",
    ],
    watch: "Steps to match AdamW, in the standings.",
    comparisons: expecting(CONDA, [
      ["Conda", "better", "AdamW", "valLoss"],
      ["Conda", "better", "Muon", "valLoss"],
      ["Conda", "better", "SOAP", "valLoss"],
    ]),
  },
  {
    id: "rmnp",
    name: "RMNP",
    methods: ["rmnp"],
    claim:
      "Normalizing the momentum's rows matches Muon's quality, and takes a small part of the time of Muon's orthogonalization.",
    original: "The paper pretrains GPT-2 and LLaMA models.",
    limits: [
      "The authors' own curves often trail Muon for much of a run, and ours are short.",
      "The paper's argument rests on a diagonal dominance that it finds to grow with the model, and its smallest has 60 million weights.",
      "It times the preconditioner alone, and we time the whole update.",
    ],
    watch:
      "Loss by step, then by time. Inspect has the diagonal dominance of Muon's momentum, on which the argument rests.",
    comparisons: [
      ...expecting(RMNP, [
        ["RMNP", "no worse", "Muon", "valLoss"],
        ["RMNP", "better", "AdamW", "valLoss"],
      ]),
      ...expecting(PRETRAINING_TIMES, [["RMNP", "better", "Muon", "updateMs"]]),
    ],
  },
  {
    id: "low-rank-muon",
    name: "Low-rank Muon",
    methods: ["low-rank-muon"],
    claim:
      "Orthogonalizing only a low-rank sketch of the momentum is faster than Muon, beats AdamW, and in larger models surpasses Muon.",
    original:
      "The paper trains GPT-2 and LLaMA models on from pretrained weights, at ranks 100 and 200, and solves matrix regression.",
    limits: [
      "At its smallest size, 60 million weights, the paper has the method behind Muon on GPT-2 and about level on LLaMA.",
      "Its saving of time is for large matrices.",
      "Our sketch takes random columns, as the authors' training scripts do. The paper presents a Gaussian one.",
    ],
    watch: "In Inspect, the share of the momentum that the sketch keeps.",
    comparisons: [
      ...expecting(LOW_RANK_MUON, [
        ["Low-rank Muon", "better", "AdamW", "valLoss"],
        ["Low-rank Muon", "no worse", "Muon", "valLoss"],
      ]),
      ...expecting(PRETRAINING_TIMES, [["Low-rank Muon", "better", "Muon", "updateMs"]]),
    ],
  },
  {
    id: "numuon",
    name: "NuMuon",
    methods: ["numuon"],
    claim:
      "Steps of falling rank give weights that compress far better than Muon's, at a loss a little above Muon's and below AdamW's.",
    original: "The paper pretrains language models of 0.6 to 1.8 billion weights, and then compresses them by SVD.",
    limits: [
      "The paper accepts a loss above Muon's, so the tables give that cost and no comparison judges it.",
      "The comparisons compress by plain truncation. The paper uses methods that also look at the data.",
      "Our weight decay is ten times the paper's, so that the random start fades within a short run. The Muon that it is compared with has the same.",
      "The paper holds the learning rate constant until a final decay, and ours follows a cosine.",
    ],
    watch: "The stable rank, and at the end Loss against compression, in Inspect.",
    comparisons: [
      ...expecting(NUMUON, [
        ["NuMuon, final rank 1/4", "better", TWIN, "compressedLoss"],
        ["NuMuon, final rank 1/4", "better", "AdamW", "valLoss"],
        ["NuMuon, final rank 1/8", "better", "NuMuon, final rank 1/2", "stableRank"],
      ]),
      ...expecting(NUMUON_TINY, [
        ["NuMuon", "better", TWIN, "compressedLoss"],
        ["NuMuon", "better", TWIN, "stableRank"],
      ]),
    ],
  },
];
