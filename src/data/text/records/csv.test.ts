import { describe, expect, test } from "vitest";
import { readTextFile } from "../text-file.ts";

const ANIMALS = ["otter", "heron", "badger", "lynx"];
const SENTENCES = ANIMALS.map((animal) => `The ${animal} crossed the river at dawn.`);
const TEXT = `${SENTENCES.join("\n")}\n`;
const rows = (row) => SENTENCES.map((sentence, i) => `${row(sentence, i)}\n`).join("");
const read = (content, options = {}, name = "a.csv") => readTextFile(new Blob([content]), name, options);
const numbered = rows((sentence, i) => `${i},${sentence}`);

describe("headers", () => {
  test.each([
    ["a title", `My export\n\nid,body\n${numbered}`, "body", /Left out 1 row above the table/],
    ["a title that is a usual name", `Text\nid,body\n${numbered}`, "body", /Left out 1 row above the table/],
    ["a title above one column", `My notes\ntext\n${TEXT}`, "text", /Left out 1 row above the table/],
    ["groups above the names", `Meta,Content\nid,body\n${numbered}`, "body", /two rows. Left out 1 .*"Meta,Content"/],
    ["merged groups", `Zoo,,Notes\nkeeper,cage,remark\n${rows((s, i) => `k${i},c${i},${s}`)}`, "remark", /two rows/],
    ["units below the names", `age,body\n(years),(English)\n${numbered}`, "body", /two rows.*"\(years\)/],
    ["a repeated header", `id,body\n${numbered.replace("2,", "id,body\n2,")}`, "body", /1 row repeating the header/],
    ["no header, and an id", numbered, "column 2", /no header/],
    ["no header, and a label", rows((s, i) => `${["ham", "spam"][i % 2]}\t${s}`), "column 2", /no header/],
    ["no header, and one column", TEXT, "column 1", /no header, so each line is a record/],
    ["pandas' numbered columns", `,0\n${numbered}`, "0", /",0", was taken as the header/],
    ["a survey's question", `age,What did you see on your walk today?\n${numbered}`, /^What did/, /The text is/],
    ["a name used twice", `note,note\n${numbered}`, "note 2", /The text is/],
    ["spaces after the commas", `id, body\n${rows((s, i) => `${i}, ${s}`)}`, "body", /white space around 4 values/],
    ["a footer", `id,body\n${numbered}Total\n`, "body", /1 row with fewer cells.*Left out 1 of 5 records/],
  ])("%s", async (_, content, field, note) => {
    const { text, records, notes } = await read(content);
    expect(text).toBe(TEXT);
    expect(records.field).toMatch(field);
    expect(notes.join(" ")).toMatch(note);
  });

  test("a first record with a missing number is no second header", async () => {
    expect((await read("word,count\nant,NA\nbee,2\ncat,3\ndog,4\n")).text).toBe("ant\nbee\ncat\ndog\n");
  });

  test("a first row that could be either is named", async () => {
    expect((await read("Emma\nOlivia\nAva\n")).notes).toEqual([
      'a.csv: The first row, "Emma", was taken as the header.',
    ]);
  });

  test("a column of a table with no header can be chosen", async () => {
    expect((await read(numbered, { field: "column 1" })).text).toBe("0\n1\n2\n3\n");
  });

  test("unquoted commas in most rows are refused, and do not move the header", async () => {
    const content = `id,text\n${rows((s, i) => `${i},Well, ${s}`)}`;
    await expect(read(content)).rejects.toThrow(/starts on line 2, has more cells than the header/);
  });
});

describe("quotes", () => {
  test("in one column, one that opens a line is text", async () => {
    const text = `${TEXT}"Wait," said the owl.\n`;
    expect(await read(`text\n${text}`)).toMatchObject({ text, notes: [expect.stringMatching(/1 cell starting with/)] });
  });

  test("in a TSV file that has bare ones, those around a cell are kept", async () => {
    expect((await read('id\ttext\n1\t"Wait."\n2\tHe said "no".\n', {}, "a.tsv")).text).toBe('"Wait."\nHe said "no".\n');
  });

  test("in a TSV file, a quoted cell may hold indented lines", async () => {
    expect((await read('id\ttext\n1\t"if a:\n\tb()"\n', {}, "a.tsv")).text).toBe("if a:\n\tb()\n");
  });

  test("two stray ones that swallow rows of a CSV file are noted", async () => {
    const { notes } = await read(`id,text\n${numbered}4,"It began\n5,and went on\n6,and ended."\n`, { field: "text" });
    expect(notes).toEqual([expect.stringMatching(/1 quoted cell spanning lines that look like rows/)]);
  });

  test("an unclosed one is reported where its row starts", async () => {
    await expect(read(`id,text\n\n9,"Wait," he said.\n${numbered}`)).rejects.toThrow(/starts on line 3, has a stray/);
  });

  test("and Excel's line that names the delimiter counts as a line", async () => {
    await expect(read(`sep=,\nid,text\n${numbered}9,"Wait," he said.\n`)).rejects.toThrow(/row "9,.*starts on line 7,/);
  });
});
