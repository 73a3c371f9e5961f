import { InputError } from "../../common/errors.ts";
import { LIMITS, megabytes } from "../../common/limits.ts";
import { hashOf } from "../hash.ts";
import { type DecodedText, decodeText, normalizeText } from "./decode.ts";
import { type Column, readColumn } from "./records.ts";

export interface TextFile extends DecodedText, Partial<Omit<Column, "text">> {
  /** Of the text and not of the file, so that it is the same however the file was saved. */
  hash: string;
}

/** The text to train on in a user's file. Every error starts with the file's name. */
export async function readTextFile(
  file: Blob,
  name: string,
  { encoding, field }: { encoding?: string; field?: string } = {},
): Promise<TextFile> {
  try {
    if (file.size > LIMITS.textBytes) {
      throw new InputError(
        `It is ${megabytes(file.size)}, over the limit of ${megabytes(LIMITS.textBytes)}. Use a part of it.`,
      );
    }
    const decoded = decodeText(await readBytes(file), encoding);
    if (!/\S/.test(decoded.text)) throw new InputError("It is empty.");
    const format = formatOf(name, decoded.text, field);
    if (!format) return { ...decoded, hash: await hashOf(decoded.text) };

    const column = readColumn(decoded.text, format, field);
    if (!column.text) throw new InputError(`The field "${column.field}" is empty in every record.`);
    // JSON's escapes can hide line ends, combining marks and halves of a surrogate pair.
    const text = normalizeText(column.text).replace(/\p{Surrogate}/gu, "\ufffd");
    return { ...decoded, ...column, text, hash: await hashOf(text) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

/** A picked file is read lazily, and may have been moved or changed since. */
export async function readBytes(file: Blob): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new InputError("The file could not be read; it may have been moved or changed. Choose it again.");
  }
}

function formatOf(name: string, text: string, field?: string): "json" | "csv" | undefined {
  if (/\.(jsonl|ndjson)$/i.test(name)) return "json";
  if (/\.[ct]sv$/i.test(name)) return "csv";
  if (!field) return undefined;
  return /^\s*[[{]/.test(text) ? "json" : "csv";
}
