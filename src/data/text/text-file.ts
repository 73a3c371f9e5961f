import { InputError, quote } from "../../common/errors.ts";
import { formatCount, plural } from "../../common/format.ts";
import { hashOf } from "../hash.ts";
import { type DecodedText, normalizeText } from "./decode.ts";
import { firstReleaseText } from "./first-release.ts";
import { describeInvisible } from "./invisible.ts";
import {
  defaultTextField,
  type ExampleFields,
  isTable,
  requireField,
  suggestExampleFields,
  surveyFields,
} from "./records/field-names.ts";
import type { Records } from "./records/fields.ts";
import { readValues } from "./records/values.ts";
import { aboutFile, openSource } from "./source.ts";

export interface TextFileOptions {
  encoding?: string;
  field?: string;
  /** The hash that an experiment has stored. It decides between today's reading and the first release's. */
  hash?: string;
}

/** How a file of records was read. */
export interface RecordsRead {
  format: Records["format"];
  /** The field that holds the text, and all that there are. */
  field: string;
  fields: string[];
  /** The records that gave text, and the text of the first few. */
  count: number;
  rows: string[];
  /** If the records have one of the usual shapes of examples. */
  suggested?: ExampleFields;
}

export interface TextFile extends DecodedText {
  /** Of the text and not of the file, so that it is the same however the file was saved. */
  hash: string;
  records?: RecordsRead;
  /** What was guessed, left out or replaced, a sentence or two each. */
  notes: string[];
}

const ROWS_KEPT = 5;

/** The text to train on in a user's file. Every error and note starts with the file's name. */
export function readTextFile(file: Blob, name: string, options: TextFileOptions = {}): Promise<TextFile> {
  return aboutFile(file, name, async (bytes) => {
    const today = await readText(bytes, name, options).catch((error: unknown) => {
      if (error instanceof InputError) return error;
      throw error;
    });
    const differs = options.hash && (today instanceof InputError || today.hash !== options.hash);
    const read = (differs && (await readAsFirstRelease(bytes, name, options))) || today;
    if (read instanceof InputError) throw read;
    return read;
  });
}

async function readText(bytes: Uint8Array, name: string, { encoding, field }: TextFileOptions): Promise<TextFile> {
  const source = await openSource(bytes, name, field ? [field] : [], encoding);
  const { text, records, notes } =
    typeof source.content === "string"
      ? { text: normalizeText(source.content), records: undefined, notes: [] }
      : readField(source.content, field);
  const hash = await hashOf(text);
  return {
    text,
    hash,
    records,
    encoding: source.encoding,
    guessed: source.guessed,
    notes: [...source.notes, ...notes, ...describeInvisible(text)],
  };
}

/** A field's values, each ending in a line break. */
function readField(records: Records, wanted?: string): Pick<TextFile, "text" | "records" | "notes"> {
  const sizes = surveyFields(records, wanted ? [wanted] : []);
  const field = wanted ? requireField(records, sizes, wanted) : defaultTextField(sizes);
  const values: string[] = [];
  let total = 0;
  const notes = readValues(records, [field], { trim: isTable(records) }, ([value]) => {
    total++;
    if (value) values.push(value);
  });
  const count = values.length;
  if (count === 0) throw new InputError(`The field ${quote(field)} is empty in every record.`);
  if (count < total) {
    notes.push(
      `Left out ${formatCount(total - count)} of ${plural(total, "record")}, with no text in ${quote(field)}.`,
    );
  }
  const fields = [...sizes.keys()];
  if (!wanted && fields.length > 1) {
    notes.unshift(`The text is the field ${quote(field)}, one of ${fields.length}; data.field chooses another.`);
  }
  const rows = values.slice(0, ROWS_KEPT);
  const read = { format: records.format, field, fields, count, rows, suggested: suggestExampleFields(sizes) };
  return { text: `${values.join("\n")}\n`, records: read, notes };
}

async function readAsFirstRelease(
  bytes: Uint8Array,
  name: string,
  options: TextFileOptions,
): Promise<TextFile | undefined> {
  const old = firstReleaseText(bytes, name, options);
  if (!old || (await hashOf(old.text)) !== options.hash) return undefined;
  const how = old.field === undefined ? "as plain text" : `as the field ${quote(old.field)}`;
  const note =
    `It was read as Optiscope 0.1 read it, ${how}, because data.hash is of that text. ` +
    "That reading may have lost or garbled some of it; remove data.hash to have it read afresh.";
  return { text: old.text, hash: options.hash, encoding: old.encoding, guessed: old.guessed, notes: [note] };
}
