import { InputError, quote } from "../../common/errors.ts";
import { createDataset, requireLength } from "../../data/dataset.ts";
import { loadCorpus } from "../../data/load-corpus.ts";
import { type ModelFolder, readFolder, type TrainedModel, withCharacters } from "../../data/model-files/folder.ts";
import { readTextFile } from "../../data/text/text-file.ts";
import { fitTokenizer, unknownCharacters, vocabularyOf } from "../../data/tokens.ts";
import type { Config, DataConfig } from "../../experiment/config/config.ts";
import { dataKey } from "../../experiment/config/identity.ts";
import { summarizeModel } from "./describe.ts";
import type { RaceData } from "./race-data.ts";
import type { RaceInputs } from "./race-inputs.ts";

/** Reads what a config names. It needs no GPU. A large text takes seconds, so `previous` is reused if it fits. */
export async function loadRaceData(given: Config, inputs: RaceInputs, previous?: RaceData): Promise<RaceData> {
  const config = structuredClone(given);
  if (previous && dataKey(previous.config) === dataKey(config)) return { ...previous, config };
  const notices: string[] = [];
  const text = await readText(config.data, inputs.text, notices);
  const start = config.start && (await readStart(config, inputs.folder, text, notices));
  const tokenizer = start?.tokenizer ?? fitTokenizer([text], config.data.tokens);
  const dataset = createDataset(text, tokenizer);
  requireLength(dataset, config.training.sequence);
  const vocabulary = vocabularyOf(tokenizer);
  if (vocabulary < 2) throw new InputError("The text repeats a single character, so there is nothing to learn.");
  const shape = start?.shape ?? { ...config.model, vocabulary, positions: config.training.sequence };
  return { config, dataset, shape, weights: start?.weights, notices };
}

async function readText(data: DataConfig, blob: Blob | undefined, notices: string[]): Promise<string> {
  if (!data.file) return loadCorpus(data.corpus ?? "moby-dick");
  if (!blob) throw new InputError(`This experiment trains on ${quote(data.file)}. Choose that file.`);
  const file = await readTextFile(blob, data.file, data);
  if (data.hash && data.hash !== file.hash) {
    throw new InputError(
      `${quote(data.file)} is not the text that this experiment was made with. ` +
        "Choose the original file, or remove data.hash to train on this one.",
    );
  }
  data.hash = file.hash;
  notices.push(...file.notes);
  return file.text;
}

/** The starting model, grown by whatever characters of the text it lacks. */
export async function readStart(
  config: Config,
  folder: ModelFolder | undefined,
  text: string,
  notices: string[],
): Promise<TrainedModel> {
  const start = config.start as NonNullable<Config["start"]>;
  if (!folder)
    throw new InputError(`This experiment starts from the model ${quote(start.folder)}. Choose that folder.`);
  const model = await readFolder(folder);
  const { hash, model: sizes, tokens, maxSequence } = summarizeModel(model);
  if (start.hash && start.hash !== hash) {
    throw new InputError(
      `${quote(start.folder)} is not the model that this experiment was made with. ` +
        "Choose the original folder, or remove start.hash to start from this one.",
    );
  }
  start.hash = hash;
  const refuse = (path: string[], message: string): InputError => new InputError([{ path, message }]);
  if (Object.entries(sizes).some(([key, value]) => config.model[key as keyof typeof sizes] !== value)) {
    throw refuse(["model"], `It must be that of the starting folder: ${JSON.stringify(sizes)}.`);
  }
  if (config.data.tokens !== tokens) throw refuse(["data", "tokens"], `The starting model needs "${tokens}".`);
  if (maxSequence && config.training.sequence > maxSequence) {
    throw refuse(["training", "sequence"], `The starting model takes at most ${maxSequence}.`);
  }
  const added = unknownCharacters(model.tokenizer, text);
  if (added.length > 0) notices.push(`Added to the starting model's alphabet, untrained: ${quote(added.join(""))}.`);
  const grown = withCharacters(model, added);
  return { ...grown, shape: { ...grown.shape, positions: Math.max(grown.shape.positions, config.training.sequence) } };
}
