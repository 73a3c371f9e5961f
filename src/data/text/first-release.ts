import Papa from "papaparse";
import { InputError, plainName } from "../../common/errors.ts";
import { type DecodedText, decodeText, normalizeText } from "./decode.ts";

export interface FirstReleaseText extends DecodedText {
  field?: string;
}

interface Table {
  /** Characters of text by field, over the first records. */
  sizes: Map<string, number>;
  values(field: string): string[];
}

const PREVIEW_RECORDS = 200;
const DELIMITERS = [",", ";", "\t", "|"];
/** The unit separator, which splits nothing in a file of one column. */
const NO_DELIMITER = "\x1f";

/**
 * The text that the first release took from a file, misreadings included, or nothing if it refused the file.
 * Stored experiments carry the hash of that text, so what this returns must never change.
 */
export function firstReleaseText(
  bytes: Uint8Array,
  name: string,
  { encoding, field }: { encoding?: string; field?: string },
): FirstReleaseText | undefined {
  try {
    const decoded = decodeText(bytes, encoding);
    const format = formatOf(name, decoded.text, field);
    if (!format) return decoded;
    const column = readColumn(format === "json" ? jsonTable(decoded.text) : csvTable(decoded.text), field);
    return column && { text: column.text, field: column.field, encoding: decoded.encoding, guessed: decoded.guessed };
  } catch (error) {
    if (error instanceof InputError || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function formatOf(name: string, text: string, field?: string): "json" | "csv" | undefined {
  if (/\.(jsonl|ndjson)$/i.test(name)) return "json";
  if (/\.[ct]sv$/i.test(name)) return "csv";
  if (!field) return undefined;
  return /^\s*[[{]/.test(text) ? "json" : "csv";
}

function readColumn(table: Table, wanted?: string): { text: string; field: string } | undefined {
  const fields = [...table.sizes.keys()];
  if (fields.length === 0) return undefined;
  const named = (name: string): string | undefined =>
    fields.find((field) => field === name) ?? fields.find((field) => plainName(field) === plainName(name));
  const longest = [...table.sizes].reduce((a, b) => (b[1] > a[1] ? b : a))[0];
  const field = wanted ? named(wanted) : (named("text") ?? longest);
  if (field === undefined) return undefined;
  const lines = table.values(field).flatMap((value) => (value.trim() ? [`${value}\n`] : []));
  return { text: normalizeText(lines.join("")).replace(/\p{Surrogate}/gu, "\ufffd"), field };
}

function jsonTable(content: string): Table {
  const sizes = new Map<string, number>();
  let seen = 0;
  for (const record of jsonRecords(content)) {
    for (const [field, value] of textFields(record)) sizes.set(field, (sizes.get(field) ?? 0) + value.length);
    if (++seen === PREVIEW_RECORDS) break;
  }
  const values = (field: string): string[] =>
    Array.from(jsonRecords(content), (record) => textFields(record).get(field) ?? "");
  return { sizes, values };
}

function* jsonRecords(content: string): Generator<unknown> {
  if (/^\s*\[/.test(content)) yield* JSON.parse(content) as unknown[];
  else for (const [line] of content.matchAll(/[^\n]*\n?/g)) if (line.trim()) yield JSON.parse(line);
}

/** A record's strings by dotted path. The items of a list share a path, as the turns of a chat do. */
function textFields(
  value: unknown,
  path: string[] = [],
  found = new Map<string, string>(),
  depth = 0,
): Map<string, string> {
  if (typeof value === "string") {
    const field = path.join(".") || "text";
    found.set(field, found.has(field) ? `${found.get(field)}\n${value}` : value);
  } else if (typeof value === "object" && value !== null && depth < 8) {
    for (const [key, inner] of Object.entries(value)) {
      textFields(inner, Array.isArray(value) ? path : [...path, key], found, depth + 1);
    }
  }
  return found;
}

function csvTable(whole: string): Table {
  // Excel's own way to name the delimiter.
  const declared = /^"?sep=(.)"?\n/i.exec(whole);
  const content = whole.slice(declared?.[0].length);
  const { delimiter, rows, width } = bestLayout(content, declared ? [declared[1]] : DELIMITERS);
  // A title above the header fills the first cell only.
  const headerAt = rows.findIndex((row) => width === 1 || (row.length >= width && row.slice(1).some(isFilled)));
  const header = (rows[headerAt] ?? []).map((name) => name.trim());
  const sizes = new Map<string, number>();
  header.forEach((name, column) => {
    const size = rows.slice(headerAt + 1).reduce((sum, row) => sum + (row[column]?.length ?? 0), 0);
    if (name && !sizes.has(name)) sizes.set(name, size);
  });

  const values = (field: string): string[] => {
    const column = header.indexOf(field);
    const cells: string[] = [];
    let record = 0;
    Papa.parse<string[]>(content, {
      ...csvOptions(delimiter),
      step: ({ data: row, errors }) => {
        if (record++ <= headerAt) return;
        if (errors.length > 0 || row.slice(header.length).some(isFilled)) throw new SyntaxError("A malformed row");
        cells.push(row[column]?.trim() ?? "");
      },
    });
    return cells;
  };
  return { sizes, values };
}

/** The delimiter under which most of the first rows have one width. Prose is full of commas, so counting them misleads. */
function bestLayout(content: string, delimiters: string[]): { delimiter: string; rows: string[][]; width: number } {
  const layouts = [NO_DELIMITER, ...delimiters].map((delimiter) => {
    const { data: rows } = Papa.parse<string[]>(content.slice(0, 2 ** 21), {
      ...csvOptions(delimiter),
      preview: PREVIEW_RECORDS,
    });
    const counts = new Map<number, number>();
    for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
    const [width, count] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [1, 0]);
    const share = delimiter === NO_DELIMITER ? 0.5 : width > 1 ? count / rows.length : 0;
    return { delimiter, rows, width, share };
  });
  return layouts.reduce((a, b) => (b.share > a.share ? b : a));
}

function csvOptions(delimiter: string): Papa.ParseConfig<string[]> {
  return { delimiter, newline: "\n", skipEmptyLines: "greedy" };
}

function isFilled(cell: string): boolean {
  return cell.trim() !== "";
}
