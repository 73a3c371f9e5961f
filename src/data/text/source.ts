import { InputError } from "../../common/errors.ts";
import { LIMITS, mebibytes } from "../../common/limits.ts";
import { decodeWithNotes } from "./encodings.ts";
import { readBytes } from "./file-bytes.ts";
import { gunzip, isGzip } from "./gzip.ts";
import { csvRecords } from "./records/csv.ts";
import type { Records } from "./records/fields.ts";
import { jsonRecords } from "./records/json.ts";

/** A user's file, unpacked and decoded: records, or else plain text. */
export interface Source {
  content: Records | string;
  encoding: string;
  guessed: boolean;
  notes: string[];
}

/** Also behind a comment or a Markdown fence, which is then refused rather than trained on. */
const JSON_NEAR_START = /^\s*[[{"]|^[\s\S]{0,1000}?[[{]\s*"/;

/** Runs `read` on a file's bytes, unless it is too large. Every error and note starts with the file's name. */
export async function aboutFile<T extends { notes: string[] }>(
  file: Blob,
  name: string,
  read: (bytes: Uint8Array) => Promise<T>,
): Promise<T> {
  try {
    if (file.size > LIMITS.textBytes) {
      throw new InputError(
        `It is ${mebibytes(file.size)}, over the limit of ${mebibytes(LIMITS.textBytes)}. Use a part of it.`,
      );
    }
    const result = await read(await readBytes(file));
    result.notes = result.notes.map((note) => `${name}: ${note}`);
    return result;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

/** `fields` are those that the user has named. With any, the file must hold records. */
export async function openSource(packed: Uint8Array, name: string, fields: string[], given?: string): Promise<Source> {
  const bytes = isGzip(packed) ? gunzip(packed, LIMITS.textBytes) : packed;
  if (String.fromCharCode(...bytes.subarray(0, 5)) === "PAR1\x15") {
    const { parquetRecords } = await import("./records/parquet.ts");
    return { content: await parquetRecords(bytes), encoding: "utf-8", guessed: false, notes: [] };
  }
  const { text, encoding, guessed, notes } = decodeWithNotes(bytes, given);
  if (!/\S/.test(text)) throw new InputError("It is empty.");
  // Not yet NFC, which would join a combining mark to the letter of an escape such as \n.
  const lines = text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
  const records = recordsIn(lines, /\.(\w+?)(\.gz)?$/i.exec(name)?.[1].toLowerCase() ?? "", fields);
  if (!records && /^\s*(\[\s*)?\{\s*"/.test(lines)) {
    notes.push("It starts like JSON but is not a whole list of records, so it was read as plain text, braces and all.");
  }
  return { content: records ?? lines, encoding, guessed, notes };
}

function recordsIn(text: string, extension: string, fields: string[]): Records | undefined {
  const opensJson = /^\s*[[{]/.test(text);
  if (["jsonl", "ndjson"].includes(extension) || (extension === "json" && JSON_NEAR_START.test(text))) {
    return jsonRecords(text, fields, true);
  }
  const table = extension === "csv" || extension === "tsv";
  const json = opensJson ? jsonRecords(text, fields, fields.length > 0 && !table) : undefined;
  return json ?? (table || fields.length > 0 ? csvRecords(text, fields, extension === "tsv") : undefined);
}
