import { InputError } from "../../common/errors.ts";
import { LIMITS, megabytes } from "../../common/limits.ts";
import { uniformAt } from "../../common/random.ts";
import type { ModelShape } from "../../model/shape.ts";
import { hashOf } from "../hash.ts";
import { decodeBytes } from "../text/decode.ts";
import { readBytes } from "../text/file-bytes.ts";
import { type Tokenizer, vocabularyOf } from "../tokens.ts";
import {
  configFromShape,
  shapeFromConfig,
  tensorsFromWeights,
  type Weights,
  weightsFromTensors,
} from "./huggingface.ts";
import { readSafetensors, writeSafetensors } from "./safetensors.ts";
import { TOKENIZER_CONFIG, tokenizerFromJson, tokenizerJson } from "./tokenizer-json.ts";

/** A Hugging Face folder, by file name: config.json, model.safetensors, tokenizer.json. */
export type ModelFolder = Record<string, Blob>;

export interface TrainedModel {
  shape: ModelShape;
  weights: Weights;
  tokenizer: Tokenizer;
}

const JSON_BYTES = 32 * 2 ** 20;

export function writeFolder({ shape, weights, tokenizer }: TrainedModel): ModelFolder {
  const json = (value: object): Blob => new Blob([`${JSON.stringify(value, null, 2)}\n`]);
  return {
    "config.json": json(configFromShape(shape)),
    "model.safetensors": new Blob([writeSafetensors(tensorsFromWeights(shape, weights))]),
    "tokenizer.json": json(tokenizerJson(tokenizer)),
    "tokenizer_config.json": json(TOKENIZER_CONFIG),
  };
}

export async function readFolder(folder: ModelFolder): Promise<TrainedModel & { hash: string }> {
  const shape = shapeFromConfig(await readJson(folder, "config.json"));
  const tokenizer = tokenizerFromJson(await readJson(folder, "tokenizer.json"));
  if (vocabularyOf(tokenizer) !== shape.vocabulary) {
    throw new InputError(
      `tokenizer.json has ${vocabularyOf(tokenizer)} tokens, but config.json has ${shape.vocabulary}.`,
    );
  }
  const bytes = await readFile(folder, "model.safetensors", LIMITS.weightsBytes);
  const weights = weightsFromTensors(shape, readSafetensors(bytes));
  for (const [name, values] of weights) {
    if (!values.every(Number.isFinite)) throw new InputError(`In model.safetensors ${name} holds NaN or infinity.`);
  }
  return { shape, weights, tokenizer, hash: await hashOf(JSON.stringify([shape, tokenizer, await hashOf(bytes)])) };
}

/**
 * The model with further characters after its own. Each new row of the embedding and head is the mean of the old ones,
 * which hardly moves the model's predictions, plus a little noise that tells them apart even if they are never trained.
 */
export function withCharacters(model: TrainedModel, characters: string[]): TrainedModel {
  if (model.tokenizer.kind === "bytes" || characters.length === 0) return model;
  const { width, vocabulary } = model.shape;
  const weights = new Map(model.weights);
  for (const [name, old] of model.weights) {
    if (!/(embed_tokens|wte|lm_head)\.weight$/.test(name)) continue;
    const mean = new Float64Array(width);
    for (let i = 0; i < old.length; i++) mean[i % width] += old[i] / vocabulary;
    const grown = new Float32Array((vocabulary + characters.length) * width);
    grown.set(old);
    for (let i = old.length; i < grown.length; i++)
      grown[i] = mean[i % width] + 0.07 * (uniformAt(name.length, i) - 0.5);
    weights.set(name, grown);
  }
  return {
    shape: { ...model.shape, vocabulary: vocabulary + characters.length },
    weights,
    tokenizer: { kind: "characters", alphabet: [...model.tokenizer.alphabet, ...characters] },
  };
}

function readFile(folder: ModelFolder, name: string, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const file = folder[name];
  if (!file) {
    throw new InputError(`The folder lacks ${name}. It needs config.json, model.safetensors and tokenizer.json.`);
  }
  if (file.size > limit) {
    throw new InputError(`${name} is ${megabytes(file.size)}, over the limit of ${megabytes(limit)}.`);
  }
  return readBytes(file);
}

async function readJson(folder: ModelFolder, name: string): Promise<unknown> {
  const bytes = await readFile(folder, name, JSON_BYTES);
  try {
    return JSON.parse(decodeBytes(bytes).text);
  } catch (error) {
    throw new InputError(`${name} is not JSON: ${(error as Error).message}`);
  }
}
