import { readFileSync } from "node:fs";

/** The files in tests/samples/datasets, with what each must give in the readers, the page and the command line. */
export const DATASETS = [
  {
    data: { file: "alpaca.json" },
    tokens: 618,
    vocabulary: 26,
    hash: "e6fc06b7cc7c21c42e64b6b0daf130d5",
    note: /field "output"/,
  },
  {
    data: { file: "content-parts.jsonl", field: "messages.content" },
    tokens: 900,
    vocabulary: 28,
    hash: "3d54c9701339e9f8c45cb39c991680af",
  },
  {
    data: { file: "chat.parquet" },
    tokens: 900,
    vocabulary: 28,
    hash: "3d54c9701339e9f8c45cb39c991680af",
    note: /field "messages.content"/,
  },
  {
    data: { file: "headerless.csv" },
    tokens: 786,
    vocabulary: 24,
    hash: "d3114fa0cb1f75667f4ae93da47eb514",
    note: /no header/,
  },
  { data: { file: "one-column.csv" }, tokens: 1380, vocabulary: 27 },
  { data: { file: "two-row-header.csv" }, tokens: 482, vocabulary: 30, note: /header has two rows/ },
  { data: { file: "stray-quote.tsv" }, tokens: 604, vocabulary: 29, note: /Quotes are read as text/ },
  { data: { file: "paired-quotes.tsv" }, tokens: 570, vocabulary: 27, note: /Quotes are read as text/ },
  { data: { file: "latin-1.txt", encoding: "latin-1" }, tokens: 516, vocabulary: 19 },
  { data: { file: "shift-jis.txt", encoding: "cp932" }, tokens: 500, vocabulary: 25 },
];

/** What the first release wrote into a config's `data` for those of the files that it misread. */
export const FIRST_RELEASE_READINGS = [
  { file: "alpaca.json", hash: "d6c7a70841de67160dafa642066ae5c2" },
  { file: "content-parts.jsonl", field: "messages.content", hash: "65768e1f6525e3886c7a02224b7c5688" },
  { file: "headerless.csv", hash: "850f27958001f7af36705f5b356ee7cc" },
  { file: "one-column.csv", hash: "f40c54c5a3761ea46ac0740bb3c0cfed" },
  { file: "two-row-header.csv", hash: "5d17ea5bf414e02c5a477ce98977d54c" },
  { file: "paired-quotes.tsv", hash: "62b24b93e3a05a4ea71276b71f9e92f5" },
  { file: "shift-jis.txt", encoding: "utf-8", hash: "779889c491a4d79337f3b697851c0558" },
];

export const MODEL_FILES = ["config.json", "model.safetensors", "tokenizer.json"];

/** The folders in tests/samples/models, with each one's loss on the text beside them, worked out in float64 or by the first release. */
export const MODELS = [
  { name: "eos-token", vocabulary: 27, loss: 4.055749 },
  { name: "metaspace", vocabulary: 26, loss: 4.023939 },
  { name: "tied-head", vocabulary: 26, loss: 3.885988, note: /Left out lm_head.weight/ },
];

export function sampleModel(name) {
  return Object.fromEntries(
    MODEL_FILES.map((file) => [file, new Blob([readFileSync(`tests/samples/models/${name}/${file}`)])]),
  );
}

/** A race that leaves a model as it is, and measures that loss. */
export const MODEL_RACE = { preset: "nano", training: { steps: 1 }, runs: [{ method: "sgd", options: { lr: 0 } }] };
