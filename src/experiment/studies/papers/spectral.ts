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
    claim: "Adam in the momentum's singular basis converges faster than AdamW, Muon and SOAP.",
    original: "It pretrains LLaMA and GPT-2 models, and fine-tunes with LoRA.",
    limits: [
      "The paper measures speed in steps to AdamW's final loss. The table gives that figure, and the comparisons use the loss after equal steps.",
    ],
    watch: "Steps to match AdamW, and in Inspect the spectra of the updates.",
    comparisons: expecting(CONDA, [
      ["Conda", "better", "AdamW", "valLoss"],
      ["Conda", "better", "Muon", "valLoss"],
      ["Conda", "better", "SOAP", "valLoss"],
      ["Conda", "better", "Conda, without projection", "valLoss"],
    ]),
  },
  {
    id: "rmnp",
    name: "RMNP",
    methods: ["rmnp"],
    claim: "Normalizing the momentum's rows does Muon's job, in a small part of its time.",
    original: "It pretrains GPT-2 and LLaMA models.",
    limits: ["The authors' own curves often trail Muon for much of a run, and ours are short."],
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
      "Orthogonalizing only a low-rank sketch of the momentum is faster than Muon, beats AdamW, and in large models surpasses Muon.",
    original: "It trains GPT-2 and LLaMA models, and solves matrix regression.",
    limits: [
      "On its own smallest model the paper too has the method behind Muon and ahead of AdamW, so falling behind Muon here does not contradict it.",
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
    claim: "Steps of falling rank give weights that compress better than Muon's, at nearly the same loss.",
    original: "It pretrains language models, and then compresses them by SVD.",
    limits: ["We compress by plain truncation. The paper uses methods that also look at the data."],
    watch: "The stable rank, and at the end Loss against compression, in Inspect.",
    comparisons: [
      ...expecting(NUMUON, [
        ["NuMuon, final rank 1/4", "better", TWIN, "compressedLoss"],
        ["NuMuon, final rank 1/4", "no worse", TWIN, "valLoss"],
        ["NuMuon, final rank 1/8", "better", "NuMuon, final rank 1/2", "stableRank"],
      ]),
      ...expecting(NUMUON_TINY, [
        ["NuMuon", "better", TWIN, "compressedLoss"],
        ["NuMuon", "better", TWIN, "stableRank"],
        ["NuMuon", "no worse", TWIN, "valLoss"],
      ]),
    ],
  },
];
