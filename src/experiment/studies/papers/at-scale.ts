import { labelled } from "./paper.ts";
import type { ScaleFigure } from "./scale-figure.ts";

const ADAMW = { method: "adamw" };
const GALORE_512 = labelled("GaLore", "galore", { rank: 512 });

/** What a plan has to set beside a peak that was measured on a GPU. */
const ALL: ScaleFigure["counts"] = ["weights", "gradients", "optimizerState", "activations"];
const MEASURED =
  "The paper measures a peak in PyTorch, which also holds the framework's temporary tensors, so compare the gap between the two runs.";

/** By paper id. */
export const AT_SCALE: Partial<Record<string, ScaleFigure>> = {
  adapprox: {
    source: "Table 2",
    model: "GPT-2 345M, with momentum and every matrix at its largest rank",
    config: {
      preset: "gpt2-345m",
      model: { vocabulary: 50_304 },
      runs: [ADAMW, labelled("Adapprox", "adapprox", { beta1: 0.9, maxRankFraction: 0.25 })],
    },
    counts: ["optimizerState"],
    twoBytes: false,
    printed: [2707.5, 1791.1],
    unit: "MiB",
    difference:
      "Both count the same numbers. The vocabulary is GPT-2's, padded to 50,304, which the paper does not state but its figures imply.",
  },
  alada: {
    source: "Table IV",
    model: "GPT-2 Small, on one sequence of 1,024 tokens",
    config: { preset: "gpt2-117m", runs: [ADAMW, { method: "alada" }] },
    counts: ALL,
    twoBytes: false,
    printed: [3.483, 2.571],
    unit: "GiB",
    difference: `${MEASURED} It does not state its number format.`,
  },
  "extreme-tensoring": {
    source: "Table 1",
    model: "A transformer of 6 layers and 35 million weights",
    config: {
      preset: "gpt2-117m",
      model: { width: 512, layers: 6, heads: 8, ffn: 2048, vocabulary: 32_000 },
      training: { sequence: 256 },
      runs: [{ method: "adagrad" }, labelled("Extreme tensoring, level 1", "extreme-tensoring", { level: 1 })],
    },
    counts: ["optimizerState"],
    twoBytes: false,
    printed: [35, 0.12],
    unit: "million numbers",
    difference:
      "The paper rounds to two digits. Its model is planned as a GPT-2 of the same sizes, which adds a table of positions and attention's biases, and does not split the embedding into 16 parts.",
  },
  sron: {
    source: "Table 2",
    model: "LLaMA 350M",
    config: { preset: "llama-350m", runs: [ADAMW, { method: "sron" }] },
    counts: ["optimizerState"],
    twoBytes: true,
    printed: [1.47, 0.26],
    unit: "GB",
    difference:
      "Both count the same numbers. All of SRON's state belongs to the Adam that trains the embedding, head and norms.",
  },
  conda: {
    source: "Table 6",
    model: "LLaMA 350M, on 64 sequences of 256 tokens",
    config: { preset: "llama-350m", training: { batch: 64 }, runs: [ADAMW, { method: "conda" }] },
    counts: ALL,
    twoBytes: true,
    printed: [27.51, 27.84],
    unit: "GiB",
    difference: `${MEASURED} That gap is Conda's bases.`,
  },
  rmnp: {
    source: "Table 3",
    model: "GPT-2 Small, on 16 sequences of 1,024 tokens",
    config: { preset: "gpt2-117m", training: { batch: 16 }, runs: [{ method: "muon" }, { method: "rmnp" }] },
    counts: ALL,
    twoBytes: true,
    printed: [11_797, 11_797],
    unit: "MiB",
    difference:
      "The paper measures memory in PyTorch, with the framework's temporary tensors, and does not state its number format. What can be compared is that the two runs take the same.",
  },
  numuon: {
    source: "Table 1",
    model: "Llama 3 of 1.8 billion weights, on 2 sequences of 2,048 tokens",
    config: {
      preset: "llama-1b",
      model: { layers: 30, ffn: 7168, vocabulary: 50_257 },
      training: { batch: 2, sequence: 2048, steps: 20_000 },
      runs: [{ method: "muon" }, { method: "numuon" }],
    },
    counts: ALL,
    twoBytes: true,
    printed: [32.51, 33.88],
    unit: "GiB",
    difference:
      "The paper measures memory in PyTorch, with temporary tensors and the scratch space of NuMuon's SVDs, and does not state its number format. Its model has grouped-query attention, so its key and value matrices are a quarter of the size of ours.",
  },
  adarankgrad: {
    source: "Table 4",
    model: "LLaMA 1B, at rank 512",
    config: { preset: "llama-1b", runs: [GALORE_512, labelled("AdaRankGrad", "adarankgrad", { rank: 512 })] },
    counts: ["weights", "optimizerState"],
    twoBytes: true,
    printed: [4.38, 3.62],
    unit: "GB",
    difference:
      "A plan holds AdaRankGrad at its largest rank, while the paper's figure follows ranks that it does not report. Its figure for GaLore repeats the GaLore paper's estimate, which is below what the matrices' shapes give.",
  },
  subtrack: {
    source: "Table 8",
    model: "LLaMA 1B at rank 512, on 8 sequences of 256 tokens",
    config: {
      preset: "llama-1b",
      training: { batch: 8 },
      runs: [GALORE_512, labelled("SubTrack++", "subtrack", { rank: 512 })],
    },
    counts: ALL,
    twoBytes: true,
    printed: [14.74, 15.22],
    unit: "GiB",
    difference:
      "The paper measures a peak in PyTorch, and puts the gap between the runs down to temporary tensors, as both have the same state. We take GaLore's sequence length, which it does not state, and the usual 24 layers and 32 heads, which its Table 10 has the other way round.",
  },
  badam: {
    source: "Table 12",
    model: "Llama 2 7B",
    config: { preset: "llama-7b", runs: [ADAMW, labelled("BAdam", "badam", { outer: "frozen" })] },
    counts: ["gradients", "optimizerState"],
    twoBytes: false,
    printed: [26.8 + 80.4, 0.8 + 2.4],
    unit: "GB",
    difference:
      "The figures are the sums of two of the paper's columns. It trains in mixed precision, so its optimizer state also holds a float32 copy of the weights that train: four numbers for each in all, where a plan has three.",
  },
  misa: {
    source: "Table 6",
    model: "LLaMA 350M, on 32 sequences of 256 tokens",
    config: {
      preset: "llama-350m",
      training: { batch: 32 },
      runs: [ADAMW, labelled("MISA, 3% of the weights", "misa", { budget: 0.03, outer: "always" })],
    },
    counts: ALL,
    twoBytes: true,
    printed: [13.58, 9.99],
    unit: "GiB",
    difference:
      "The paper measures memory in PyTorch, which also holds the framework's temporary tensors, and does not state its number format. The plan is for the costliest matrices that MISA can draw.",
  },
  "efficient-pretraining-benchmark": {
    source: "Table 3",
    model: "LLaMA 1B, at rank 512",
    config: {
      preset: "llama-1b",
      runs: [GALORE_512, { method: "Low-rank, with restarts", options: { rank: 512 } }],
    },
    counts: ["weights", "optimizerState"],
    twoBytes: true,
    printed: [4.76, 3.66],
    unit: "GB",
    difference: "Both count the same numbers.",
  },
  gradnormlorp: {
    source: "Table 2",
    model: "LLaMA 1B, at rank 512",
    config: {
      preset: "llama-1b",
      runs: [ADAMW, labelled("GradNormLoRP", "gradnormlorp", { rank: 512, projRank: 512 })],
    },
    counts: ["weights", "optimizerState"],
    twoBytes: true,
    printed: [8.03, 3.81],
    unit: "GB",
    difference:
      "The paper does not say how it counts GradNormLoRP, and we cannot reproduce its figure. The frozen weights, the factors and the moments of the embedding and head exceed it by themselves.",
  },
  compact: {
    source: "Table 2",
    model: "LLaMA 350M, on 128 sequences of 256 tokens",
    config: {
      preset: "llama-350m",
      training: { batch: 128 },
      runs: [ADAMW, labelled("CompAct, ratio 1/4", "compact", { rankRatio: 0.25 })],
    },
    counts: ALL,
    twoBytes: true,
    printed: [39.97, 34.71],
    unit: "GiB",
    difference: `${MEASURED} It does not state how many sequences a GPU takes at once; the activations in its Table 3 imply 128.`,
  },
  prac: {
    source: "Table 2",
    model: "LLaMA 350M, on 128 sequences of 256 tokens",
    config: { preset: "llama-350m", training: { batch: 128 }, runs: [ADAMW, { method: "prac" }] },
    counts: ALL,
    twoBytes: true,
    printed: [46.1, 32.21],
    unit: "GiB",
    difference: `${MEASURED} The plan charges PRAC for its bases, and compresses only what our model saves, with attention's output left exact.`,
  },
};

/** Why each of the other papers has no figure to compare, by paper id. */
export const NOT_AT_SCALE: Partial<Record<string, string>> = {
  adafactor:
    "The paper prints no memory figure, and says only that a matrix's state grows with its rows plus its columns.",
  "low-rank-muon": "The paper reports time and loss but no memory, and the method keeps the same state as Muon.",
  ori: "The paper's Tables 3 and 7 measure the passing memory of one PyTorch optimizer step, which is not the state that a plan counts.",
  lance:
    "The paper's figures are for convolutional networks, at ranks that depend on the images, and the planner has only transformers.",
};
