import Papa from "papaparse";
import { InputError, quote } from "../../../common/errors.ts";
import { plural } from "../../../common/format.ts";
import { csvOptions, findLayout, isFilled, type Layout, NO_DELIMITER } from "./csv-layout.ts";
import type { Fields, Records } from "./fields.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const QUOTED_CELL = /^"[^"]*(?:""[^"]*)*"$/;

/** The rows of a CSV or TSV file. `tabs` says that its name promises tabs. */
export function csvRecords(whole: string, wanted: string[], tabs: boolean): Records {
  // Excel's own way to name the delimiter.
  const declared = /^"?sep=(.)"?\n/i.exec(whole);
  const content = whole.slice(declared?.[0].length);
  const delimiters = declared ? [declared[1]] : tabs ? ["\t", ...DELIMITERS] : DELIMITERS;
  const layout = findLayout(content, delimiters, wanted);
  const { delimiter, names, skip, header } = layout;
  const literal = literalQuotes(content, layout);

  const scan: Records["scan"] = (visit, { only = names, limit = Infinity } = {}) => {
    const columns = only.map((name) => names.indexOf(name));
    const counts = { rows: -skip, short: 0, headers: 0, merged: 0 };
    let end = 0;
    const step = ({ data: row, errors, meta }: Papa.ParseStepResult<string[]>, parser: Papa.Parser): void => {
      const start = end + whole.length - content.length;
      end = meta.cursor;
      if (counts.rows++ < 0) return;
      if (counts.rows >= limit) parser.abort();
      if (errors.length > 0) throw malformed(whole, start, "a stray or unclosed quote");
      if (row.slice(names.length).some(isFilled)) {
        throw malformed(whole, start, `more cells than the ${header ? "header" : "others"}`);
      }
      if (names.length > 1 && header?.every((name, i) => name === row[i]?.replace("\ufeff", ""))) {
        counts.headers++;
        return;
      }
      if (row.length < names.length) counts.short++;
      if (row.some((cell) => holdsRows(cell, layout))) counts.merged++;
      const fields: Fields = new Map();
      for (const i of columns) if (i >= 0) fields.set(names[i], { texts: [row[i] ?? ""], omitted: 0 });
      visit(fields);
    };
    Papa.parse<string[]>(content, {
      ...csvOptions(delimiter),
      fastMode: literal === undefined ? undefined : true,
      step,
    });

    const notes = [
      literal &&
        `Quotes are read as text, as it is not quoted like a CSV file: ${plural(literal, "cell")} starting with one.`,
      counts.headers && `Left out ${plural(counts.headers, "row")} repeating the header.`,
      counts.short && `It has ${plural(counts.short, "row")} with fewer cells than the table has columns.`,
      counts.merged &&
        `It has ${plural(counts.merged, "quoted cell")} spanning lines that look like rows. If they are, a quote is stray.`,
    ];
    return [...layout.notes, ...notes.filter((note) => typeof note === "string")];
  };
  return { format: delimiter === "\t" || (tabs && delimiter === NO_DELIMITER) ? "TSV" : "CSV", scan };
}

/**
 * Tab-separated files, and lists of lines, are often written with no quoting at all. That shows when every line is a
 * whole row and some quotes break CSV's rules. Gives the number of cells that start with a quote, if the file is such.
 */
function literalQuotes(content: string, { delimiter, names, skip }: Layout): number | undefined {
  if (!content.includes('"')) return undefined;
  if (delimiter === NO_DELIMITER) {
    const broken = Papa.parse(content, csvOptions(delimiter)).errors.length > 0;
    return broken ? (content.match(/^"/gm)?.length ?? 0) : undefined;
  }
  if (delimiter !== "\t") return undefined;
  let [rows, opening, broken, open] = [0, 0, false, false];
  for (const [line] of content.matchAll(/[^\n]+/g)) {
    if (!isFilled(line) || rows++ < skip) continue;
    const cells = line.split(delimiter);
    if (cells.length !== names.length) return undefined;
    const wasOpen = open;
    for (const cell of cells) if (cell.split('"').length % 2 === 0) open = !open && cell.startsWith('"');
    // These are a quoted cell's own tabs, such as the indentation of code.
    if ((wasOpen && line.startsWith("\t")) || (open && line.endsWith("\t"))) return undefined;
    opening += cells.filter((cell) => cell.startsWith('"')).length;
    broken ||= cells.some((cell) => cell.includes('"') && !QUOTED_CELL.test(cell));
  }
  return broken ? opening : undefined;
}

/** Whether the later lines of a cell have as many cells as a row. The commas of prose have a space after them. */
function holdsRows(cell: string, { delimiter, names }: Layout): boolean {
  if (names.length === 1 || !cell.includes("\n")) return false;
  const lines = cell.split("\n").slice(1);
  const cellsOf = (line: string): number => line.replaceAll(`${delimiter} `, "").split(delimiter).length;
  return delimiter === "\t"
    ? lines.some((line) => line.includes("\t"))
    : lines.every((line) => cellsOf(line) === names.length);
}

function malformed(whole: string, from: number, fault: string): InputError {
  const start = from + Math.max(0, whole.slice(from).search(/[^\n]/));
  const line = whole.slice(0, start).split("\n").length;
  const [row] = whole.slice(start, start + 200).split("\n");
  return new InputError(
    `The row ${quote(row)}, which starts on line ${line}, has ${fault}. ` +
      "Put such text in double quotes, and double the quotes inside it.",
  );
}
