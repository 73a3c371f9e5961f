import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { DATASETS, FIRST_RELEASE_READINGS } from "../../../tests/support/datasets.ts";
import { readExampleFile } from "./example-file.ts";
import { gunzip } from "./gzip.ts";
import { readTextFile } from "./text-file.ts";

const bytes = (name) => readFileSync(`tests/samples/datasets/${name}`);
const sample = (data) => readTextFile(new Blob([bytes(data.file)]), data.file, data);
const read = (content, name, options) => readTextFile(new Blob([content]), name, options);

test.each(DATASETS)("$data gives $tokens tokens", async ({ data, tokens, vocabulary, hash, note }) => {
  const file = await sample(data);
  expect([file.text.length, new Set(file.text).size]).toEqual([tokens, vocabulary]);
  if (hash) expect(file.hash).toBe(hash);
  expect(file.notes.join(" ")).toMatch(note ?? /^$/);
});

test.each(FIRST_RELEASE_READINGS)("$file is read as the first release read it, given that hash", async (data) => {
  expect(await sample(data)).toMatchObject({
    hash: data.hash,
    notes: [expect.stringMatching(/as Optiscope 0.1 read it/)],
  });
  const afresh = await sample({ ...data, hash: undefined }).catch(() => undefined);
  expect(afresh?.hash).not.toBe(data.hash);
});

test("a hash of neither reading changes nothing", async () => {
  expect(await sample({ file: "alpaca.json", hash: "0" })).toEqual(await sample({ file: "alpaca.json" }));
});

test("a field that holds others points to the one with most text", async () => {
  await expect(sample({ file: "messages.jsonl", field: "messages" })).rejects.toThrow(
    'Did you mean "messages.content"?',
  );
});

test("spaces that cannot be told from plain ones are kept, and counted", async () => {
  const text = "The\u00a0otter\u200b swam.";
  expect(await read(text, "a.txt")).toMatchObject({ text, notes: [expect.stringMatching(/Kept 2 no-break/)] });
});

describe("a given encoding", () => {
  test.each(
    Object.entries({
      "windows-1252": ["latin-1", "latin_1", "cp1252", "ISO8859_1", "us_ascii"],
      "utf-8": ["utf_8", "utf-8-sig", "UTF8"],
      shift_jis: ["cp932", "shiftjis", "sjis"],
      "euc-kr": ["cp949", "euc_kr"],
      gbk: ["cp936", "gb2312"],
      macintosh: ["mac_roman"],
      "koi8-r": ["koi8_r"],
      "iso-8859-15": ["iso8859_15", "latin9"],
    }),
  )("%s goes by Python's names", async (encoding, names) => {
    for (const name of names) expect((await read("abc", "a.txt", { encoding: name })).encoding, name).toBe(encoding);
  });

  test("utf-16 takes its byte order from the mark", async () => {
    const big = Buffer.from("\ufeffabc", "utf16le").swap16();
    for (const encoding of ["utf_16", "utf-16-be"]) expect((await read(big, "a.txt", { encoding })).text).toBe("abc");
  });

  test("is refused if it cannot decode the file", async () => {
    const reading = sample({ file: "shift-jis.txt", encoding: "utf-8" });
    await expect(reading).rejects.toThrow(/not utf-8: \d+ byte sequences cannot be decoded. It looks like shift_jis/);
  });

  test.each([
    ["utf-8", Buffer.from("Le héron traverse la rivière.")],
    ["shift_jis", bytes("shift-jis.txt")],
  ])("that decodes anything is doubted on a file in %s", async (actual, content) => {
    const { notes } = await read(content, "a.txt", { encoding: "latin-1" });
    expect(notes).toEqual([expect.stringContaining(`It looks like ${actual}`)]);
  });

  test("stray bytes are counted, but not the file's own replacement characters", async () => {
    const content = Buffer.concat([Buffer.from(`\ufffd é ${"text ".repeat(20)}`), Buffer.of(0xe9, 0x20, 0xe9)]);
    const { notes } = await read(content, "a.txt", { encoding: "utf-8" });
    expect(notes).toEqual([expect.stringMatching(/Replaced 2 byte sequences/)]);
  });
});

describe("gzip", () => {
  const packed = gzipSync(bytes("alpaca.json"));

  test.each(["alpaca.json", "one-column.csv", "latin-1.txt", "chat.parquet"])(
    "%s.gz is the same text",
    async (file) => {
      expect((await read(gzipSync(bytes(file)), `${file}.gz`)).hash).toBe((await sample({ file })).hash);
    },
  );

  test("files joined end to end are all read", async () => {
    expect((await read(Buffer.concat(["one ", "", "two"].map((text) => gzipSync(text))), "a.gz")).text).toBe("one two");
  });

  test("a file that is cut off, or has a bit flipped, is refused", () => {
    for (let at = 10; at < packed.length - 4; at++) {
      expect(() => gunzip(packed.subarray(0, at), 1e6)).toThrow(/cut off or damaged/);
    }
    const stored = gzipSync("A text that is stored as it is.", { level: 0 });
    stored[20] ^= 1;
    expect(() => gunzip(stored, 1e6)).toThrow(/cut off or damaged/);
  });

  test("unpacking stops at the limit, before the end of the file", () => {
    const bomb = Buffer.concat([...Array(64).fill(gzipSync(Buffer.alloc(2 ** 20))), Buffer.from("no gzip at all")]);
    expect(() => gunzip(bomb, 2 ** 21)).toThrow(/Unpacked, it is over the limit of 2 MiB/);
  });
});

describe("Parquet", () => {
  test("a column of messages gives examples", async () => {
    const fields = { prompt: "messages.prompt", answer: "messages.answer" };
    const { examples } = await readExampleFile(new Blob([bytes("chat.parquet")]), "train", fields);
    expect(examples).toHaveLength(12);
    expect(examples[1]).toEqual({
      prompt: "Where did the heron go?",
      answer: "The heron crossed the river before the sun came up.",
    });
  });

  test("a file that is cut off is refused", async () => {
    await expect(read(bytes("chat.parquet").subarray(0, 900), "a.parquet")).rejects.toThrow(/Parquet file is cut off/);
  });

  test("a long value that repeats counts each time against the limit", async () => {
    const data = Array(201).fill("a".repeat(2 ** 20));
    const file = parquetWriteBuffer({ columnData: [{ name: "text", data, type: "STRING" }], statistics: false });
    await expect(read(file, "a.parquet")).rejects.toThrow(/Unpacked, .* over the limit of 200 MiB/);
  });
});
