import Papa from "papaparse";
import { plainName, quote } from "../../../common/errors.ts";
import { plural } from "../../../common/format.ts";

/** How a table is laid out, judged from its first rows. */
export interface Layout {
  delimiter: string;
  names: string[];
  /** The rows before the first record: titles and headers. Blank rows do not count. */
  skip: number;
  /** The row that gave the names, which comes again where files were joined. */
  header?: string[];
  notes: string[];
}

type Row = string[];

/** The unit separator, which splits nothing in a file of one column. */
export const NO_DELIMITER = "\x1f";
const SAMPLE_ROWS = 200;
const SAMPLE_CHARACTERS = 2 ** 21;
const USUAL_NAMES = new Set(
  `id index text content body sentence title name label category prompt completion instruction input output question
  answer response context source target review comment message summary description date timestamp word`.split(/\s+/),
);
const MISSING = /^(n\/?a|nan|null|none|unknown|-+|\?)$/i;

export const isFilled = (cell: string): boolean => cell.trim() !== "";
export const isNumber = (cell: string): boolean => /^[-+]?[\d.,]*\d(e[-+]?\d+)?$/i.test(cell.trim());

export function csvOptions(delimiter: string): Papa.ParseConfig<Row> {
  return { delimiter, newline: "\n", skipEmptyLines: "greedy" };
}

export function findLayout(content: string, delimiters: string[], wanted: string[]): Layout {
  const names = new Set([...USUAL_NAMES, ...wanted.map(plainName)]);
  const known = (row: Row = []): number => row.filter((cell) => names.has(plainName(cell))).length;
  const { delimiter, rows, width } = bestSplit(content.slice(0, SAMPLE_CHARACTERS), delimiters, known);
  const notes: string[] = [];
  const shown = (row: Row): string => quote(row.join(delimiter));

  let at = firstFullRow(rows, width, known);
  if (at > 0) notes.push(`Left out ${plural(at, "row")} above the table, starting with ${shown(rows[0])}.`);
  const [first = [], second, ...body] = rows.slice(at);
  const twoRows = second !== undefined && isSecondHeader(first, second, body, known);
  const evidence = twoRows ? "header" : judgeFirstRow(first, rows.slice(at + 1), known);
  if (evidence === "record") {
    const read = width === 1 ? "each line is a record" : 'its columns are named "column 1" and so on';
    notes.push(`It has no header, so ${read}.`);
    return { delimiter, names: columnNames(Array(width).fill("")), skip: at, notes };
  }
  if (evidence === "unclear") notes.push(`The first row, ${shown(first)}, was taken as the header.`);
  let header = first;
  if (twoRows) {
    const lower = namesColumns(second) && known(second) >= known(first);
    header = lower ? second : first;
    notes.push(`The header has two rows. Left out 1 of them, ${shown(lower ? first : second)}.`);
    at++;
  }
  return { delimiter, names: columnNames(header), skip: at + 1, header, notes };
}

interface Split {
  delimiter: string;
  rows: Row[];
  width: number;
}

/** The delimiter that gives a header with a usual name, or else rows of one width. Prose is full of commas, so counting them misleads. */
function bestSplit(sample: string, delimiters: string[], known: (row: Row) => number): Split {
  const splits = [NO_DELIMITER, ...delimiters].map((delimiter) => {
    const { data: rows } = Papa.parse<Row>(sample, { ...csvOptions(delimiter), preview: SAMPLE_ROWS });
    const counts = new Map<number, number>();
    for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
    const [width, count] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [1, 0]);
    const top = rows[firstFullRow(rows, width, known)] ?? [];
    if (delimiter === NO_DELIMITER) return { delimiter, rows, width, score: known(top) > 0 ? 1.5 : 0.5 };
    const share = width > 1 ? count / rows.length : 0;
    if (top.length > 1 && known(top) > 0 && (share > 0.5 || areNames(top))) {
      // Under a header of one usual name, only a row of nothing but names starts a wider table.
      const score = top === rows[0] || (areNames(top) && share > 0.5) ? 2 + share : share;
      return { delimiter, rows, width: top.length, score };
    }
    return { delimiter, rows, width, score: delimiter !== "\t" && isProse(rows, top, share) ? 0 : share };
  });
  return splits.reduce((a, b) => (b.score > a.score ? b : a));
}

/** In prose a space follows the comma. */
function isProse(rows: Row[], top: Row, share: number): boolean {
  const later = rows.flatMap((row) => row.slice(1));
  if (later.filter((cell) => cell.startsWith(" ")).length < 0.8 * later.length) return false;
  const spacedTable = share === 1 && (areNames(top) || top.some((_, i) => isNumeric(column(rows.slice(1), i))));
  return !spacedTable;
}

/** A title above the table fills the first cell only. */
function firstFullRow(rows: Row[], width: number, known: (row: Row) => number): number {
  const isFull = (row: Row): boolean => row.length >= width && row.slice(1).some(isFilled);
  const isHeader = (row: Row): boolean => row.length > 1 && known(row) > 0 && areNames(row);
  if (width === 1) return known(rows[0]) === 0 && known(rows[1]) > 0 ? 1 : 0;
  const at = rows.findIndex((row, i) => isFull(row) || (isHeader(row) && !known(rows[i + 1] ?? [])));
  return Math.max(0, at);
}

const column = (rows: Row[], index: number): string[] => rows.map((row) => row[index]?.trim() ?? "").filter(Boolean);
const isNumeric = (cells: string[]): boolean => cells.length > 0 && cells.every(isNumber);

function isSentence(cell: string): boolean {
  const text = cell.trim();
  return text.length > 40 || text.split(/\s+/).length > 4 || /\s\S+[.!?]$|[。！？\n]/.test(text);
}

const areNames = (row: Row): boolean => !row.some((cell) => isSentence(cell) || isNumber(cell));

/** A name above a column of numbers. */
function standsOut(row: Row, body: Row[]): boolean {
  const isName = (cell: string): boolean => isFilled(cell) && !isNumber(cell) && !MISSING.test(cell.trim());
  return row.some((cell, i) => isName(cell) && isNumeric(column(body, i)));
}

/** Whether a cell comes again in its column, as a label does, in a row that is not just a copy. */
function recurs(row: Row, body: Row[]): boolean {
  const others = body.filter((other) => other.join() !== row.join());
  return row.some((cell, i) => column(others, i).includes(cell.trim()));
}

function judgeFirstRow(row: Row, body: Row[], known: (row: Row) => number): "header" | "record" | "unclear" {
  if (known(row) > 0 && (areNames(row) || !recurs(row, body))) return "header";
  if (standsOut(row, body)) return "header";
  // pandas numbers the columns of a table that has no names.
  const numbered = row.filter(isFilled).every((cell, i) => cell === String(i));
  if (numbered) return "unclear";
  const numeric = row.some((cell, i) => isNumber(cell) && isNumeric(column(body, i)));
  return numeric || row.some(isSentence) || recurs(row, body) ? "record" : "unclear";
}

/** Names of groups above the columns' names, or units below them. */
function isSecondHeader(first: Row, second: Row, body: Row[], known: (row: Row) => number): boolean {
  if (first.length < 2 || body.length < 2 || !areNames(first) || !areNames(second) || recurs(second, body))
    return false;
  if (body.length >= 3 && standsOut(second, body) && !second.some((cell) => MISSING.test(cell.trim()))) return true;
  if (!namesColumns(second)) return false;
  const headsSentences = second.some((_, i) => column(body, i).length > 0 && column(body, i).every(isSentence));
  return known(second) > known(first) || (!namesColumns(first) && (headsSentences || known(second) > 0));
}

/** Whether each column has a name of its own. That of an index may be missing. */
function namesColumns(row: Row): boolean {
  const inBrackets = row.some((cell) => /^\s*[([].*[)\]]\s*$/.test(cell));
  return !inBrackets && row.slice(1).every(isFilled) && new Set(row).size === row.length;
}

function columnNames(header: Row): string[] {
  const seen = new Map<string, number>();
  return header.map((cell, i) => {
    const name = cell.trim().normalize("NFC") || `column ${i + 1}`;
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count > 1 ? `${name} ${count}` : name;
  });
}
