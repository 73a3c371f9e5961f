import { type ModelFolder, readFolder, type TrainedModel } from "../../data/model-files/folder.ts";
import { type RecordsRead, readTextFile } from "../../data/text/text-file.ts";
import { encode, fitTokenizer, vocabularyOf } from "../../data/tokens.ts";
import type { Config, DataConfig } from "../../experiment/config/config.ts";

const PREVIEW_LENGTH = 2000;

export type TextOptions = Partial<Pick<DataConfig, "encoding" | "field" | "hash" | "tokens">>;

export interface TextSummary {
  /** For `data.hash`. */
  hash: string;
  encoding: string;
  /** The encoding is a statistical guess: show it with the preview. */
  guessed: boolean;
  /** Absent for plain text. */
  records?: RecordsRead;
  notes: string[];
  preview: string;
  tokens: number;
  vocabulary: number;
}

/** What a config needs in order to start from a folder. */
export interface FolderSummary {
  /** For `start.hash`. */
  hash: string;
  model: Config["model"];
  tokens: DataConfig["tokens"];
  /** The longest sequence that the model takes, if it has a limit. */
  maxSequence?: number;
}

export async function describeText(blob: Blob, name: string, options: TextOptions): Promise<TextSummary> {
  const { text, ...file } = await readTextFile(blob, name, options);
  const tokenizer = fitTokenizer([text], options.tokens);
  // A slice would keep the whole text alive, and could split a surrogate pair.
  const preview = [...text.slice(0, 2 * PREVIEW_LENGTH)].slice(0, PREVIEW_LENGTH).join("");
  return { ...file, preview, tokens: encode(tokenizer, text).length, vocabulary: vocabularyOf(tokenizer) };
}

export async function describeFolder(folder: ModelFolder): Promise<FolderSummary> {
  return summarizeModel(await readFolder(folder));
}

export function summarizeModel({ shape, tokenizer, hash }: TrainedModel & { hash: string }): FolderSummary {
  const { architecture, width, layers, heads, ffn } = shape;
  const maxSequence = architecture === "gpt2" ? shape.positions : undefined;
  return { hash, model: { architecture, width, layers, heads, ffn }, tokens: tokenizer.kind, maxSequence };
}
