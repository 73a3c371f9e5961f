import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { readExampleFile } from "./example-file.ts";
import { readTextFile } from "./text-file.ts";

const PIECES = [...`ab7 ,;|\t\n"'\\{}[]:/é鯨😀\u2028`, ", ", '""', "NaN", "1.0", "\n\u0301", "The whale", "text"];
const cell = fc
  .string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 8 })
  .map((text) => text.normalize("NFC").trim())
  .filter(Boolean);
const tables = fc.array(fc.record({ prompt: cell, text: cell }), { minLength: 1, maxLength: 6 });

/** Python's csv.writer, which pandas' to_csv uses and whose minimal quoting is also Excel's. */
function csv(rows, { delimiter = ",", end = "\r\n", all = false } = {}) {
  const quoted = (text) =>
    all || /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  return rows.map((row) => row.map((value) => quoted(String(value))).join(delimiter) + end).join("");
}
const grid = (records) => [["prompt", "text"], ...records.map(({ prompt, text }) => [prompt, text])];
const indexed = (records) => grid(records).map((row, i) => [i === 0 ? "" : i - 1, ...row]);

/** json.dumps with ensure_ascii, and pandas' to_json, which also escapes slashes. */
const ascii = (json) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
const pandas = (value) => ascii(typeof value === "string" ? value : JSON.stringify(value)).replaceAll("/", "\\/");
const lines = (records, write, end = "\n") => records.map((record) => write(record) + end).join("");
/** Keyed by row labels that fall, as after a shuffle. */
const labelled = (values) => `{${values.map((value, i) => `"${values.length - i}":${JSON.stringify(value)}`)}}`;
const column = (records, name) => records.map((record) => record[name]);

const WRITERS = {
  "csv.writer.csv": (records) => csv(grid(records)),
  "csv.writer, QUOTE_ALL.csv": (records) => csv(grid(records), { all: true }),
  "csv.writer on Windows, without newline=''.csv": (records) => csv(grid(records), { end: "\r\r\n" }),
  "csv.writer, excel-tab.tsv": (records) => csv(grid(records), { delimiter: "\t" }),
  "to_csv.csv": (records) => csv(indexed(records), { end: "\n" }),
  "to_csv, bars.csv": (records) => csv(indexed(records), { end: "\n", delimiter: "|" }),
  "to_csv, tabs.tsv": (records) => csv(indexed(records), { end: "\n", delimiter: "\t" }),
  "to_csv, packed.csv.gz": (records) => gzipSync(csv(indexed(records), { end: "\n" })),
  "Excel, UTF-8.csv": (records) => `\ufeff${csv(grid(records))}`,
  "Excel, semicolons.csv": (records) => `\ufeff${csv(grid(records), { delimiter: ";" })}`,
  "Excel, Unicode text.txt": (records) => Buffer.from(`\ufeff${csv(grid(records), { delimiter: "\t" })}`, "utf16le"),
  "Excel, spare cells.csv": (records) => csv([...grid(records), ["", ""]].map((row) => [...row, "", ""])),
  "Google Sheets.csv": (records) => csv(grid(records)).slice(0, -2),
  "json.dump.json": (records) => ascii(JSON.stringify(records)),
  "json.dump, indented on Windows.json": (records) => JSON.stringify(records, null, 2).replaceAll("\n", "\r\n"),
  "json.dump, with NaN.json": (records) =>
    JSON.stringify(records.map((record) => ({ ...record, x: 0 }))).replaceAll('"x":0', '"x": NaN'),
  "json.dumps.jsonl": (records) => lines(records, (record) => ascii(JSON.stringify(record))),
  "json.dumps, ensure_ascii=False.jsonl": (records) => lines(records, JSON.stringify, "\r\n"),
  "to_json, lines.json": (records) => lines(records, pandas),
  "to_json, columns.json": (records) =>
    pandas(`{"prompt":${labelled(column(records, "prompt"))},"text":${labelled(column(records, "text"))}}`),
  "to_json, index.json": (records) => pandas(labelled(records)),
  "to_json, split.json": (records) =>
    pandas({ columns: grid(records)[0], index: [...records.keys()], data: grid(records).slice(1) }),
  "to_json, table.json": (records) =>
    pandas({ schema: { fields: [{ name: "prompt" }, { name: "text" }] }, data: records }),
  "to_dict.json": (records) => JSON.stringify({ prompt: column(records, "prompt"), text: column(records, "text") }),
  "to_parquet.parquet": (records) =>
    parquetWriteBuffer({
      columnData: ["prompt", "text"].map((name) => ({ name, data: column(records, name), type: "STRING" })),
    }),
};

test.each(Object.entries(WRITERS))("%s gives back what was written", async (name, write) => {
  const check = async (records) => {
    const file = new Blob([write(records)]);
    const { examples } = await readExampleFile(file, name, { prompt: "prompt", answer: "text" });
    expect(examples).toEqual(records.map(({ prompt, text }) => ({ prompt, answer: text })));
    // A table in a .txt file is plain text until a field is named.
    const { text } = await readTextFile(file, name, name.endsWith(".txt") ? { field: "text" } : {});
    expect(text).toBe(lines(column(records, "text"), String));
  };
  await fc.assert(fc.asyncProperty(tables, check), { seed: 1, numRuns: 30 });
});

test("csv.writer's table of one column gives back what was written", async () => {
  const check = async (cells) => {
    const { text } = await readTextFile(new Blob([csv([["text"], ...cells.map((text) => [text])])]), "a.csv");
    expect(text).toBe(lines(cells, String));
  };
  await fc.assert(fc.asyncProperty(fc.array(cell, { minLength: 1, maxLength: 6 }), check), { seed: 1, numRuns: 60 });
});
