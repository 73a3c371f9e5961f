import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../common/errors.ts";
import { readTextFile } from "./text-file.ts";

const read = (content, name = "notes.txt", options = {}) => readTextFile(new Blob([content]), name, options);
const utf16 = (text) => Buffer.from(text, "utf16le");

/** Encodes by inverting the platform's decoder over all codes of one or two bytes. */
function legacy(text, encoding) {
  const codes = new Map();
  const decoder = new TextDecoder(encoding);
  for (let code = /jis|gbk|kr/.test(encoding) ? 0xfefe : 0xff; code > 0; code--) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    codes.set(decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode(), bytes);
  }
  return Uint8Array.from([...text].flatMap((character) => codes.get(character)));
}

describe("encodings", () => {
  const text = "“Café” — a naïve señor paid €5.\nHe left.\n";

  test.each(
    Object.entries({
      "UTF-8 with a mark": `\ufeff${text}`,
      CRLF: text.replaceAll("\n", "\r\n"),
      CR: text.replaceAll("\n", "\r"),
      decomposed: text.normalize("NFD"),
      "UTF-16LE": utf16(`\ufeff${text}`),
      "UTF-16BE": utf16(`\ufeff${text}`).swap16(),
      "UTF-16LE without a mark": utf16(text),
      "UTF-16BE without a mark": utf16(text).swap16(),
      "Windows-1252": legacy(text, "windows-1252"),
    }),
  )("%s gives the same text and hash", async (_, content) => {
    expect(await read(content)).toMatchObject({ text, hash: (await read(text)).hash });
  });

  test.each([
    ["windows-1251", "Это было в начале лета, когда корабль вышел из гавани и пошёл на юг, к тёплому морю."],
    ["shift_jis", "その船は夏の初めに港を出て、南の暖かい海へ向かいました。これは長い旅の始まりでした。"],
    ["gbk", "这是一个很长的故事，我们的船在夏天的时候离开了港口，大家都不知道要到什么地方去。"],
    ["windows-1250", "Było to na początku lata, kiedy statek wypłynął z portu i się nie zatrzymał przez sześć dni."],
    ["windows-1252", "Zoë"],
    ["windows-1252", "Über die Brücke fährt ein großer Wagen, und die Vögel fliegen nach Süden."],
  ])("%s is detected, and reported as a guess", async (encoding, sentence) => {
    expect(await read(legacy(sentence, encoding))).toMatchObject({ text: sentence, guessed: true });
  });

  test("a given encoding overrides the guess", async () => {
    const file = await read(legacy("да", "koi8-r"), "a.txt", { encoding: "KOI8-R" });
    expect(file).toMatchObject({ text: "да", encoding: "koi8-r", guessed: false });
  });

  test("UTF-8 with a stray byte, or cut inside a character, is still UTF-8", async () => {
    expect((await read(Buffer.concat([Buffer.from("é, è and "), Buffer.of(0xe9, 0x21)]))).text).toBe(
      "é, è and \ufffd!",
    );
    expect((await read(Buffer.from("鯨の話 😀 and more 鯨").subarray(0, -1))).text).toBe("鯨の話 😀 and more \ufffd");
  });
});

describe("records", () => {
  const text = 'One, "two"\nthree\nfour; é\n';

  test.each([
    ["a.jsonl", '{"id":"1","body":"One, \\"two\\"\\r\\nthree"}\n\n{"id":"2"}\n{"body":"four; e\\u0301"}'],
    ["a.json", '[{"body":"One, \\"two\\"\\nthree"},\n{"body":"four; é"}]'],
    ["a.csv", 'id,body\r\n1,"One, ""two""\r\nthree"\r\n,\r\n2,four; é\r\n'],
    ["a.csv", 'sep=;\nid;Body \n1;"One, ""two""\nthree"\n2;"four; é"'],
    ["a.csv", 'My export\n\nid;body\n1;"One, ""two""\nthree"\n2;"four; é"'],
    ["a.csv", 'My export,\nid,body\n1,"One, ""two""\nthree"\n2,"four; é"'],
    ["a.csv", 'body\n"One, ""two""\nthree"\nfour; é'],
    ["a.tsv", 'id\tbody\n1\t"One, ""two""\nthree"\n2\tfour; é'],
  ])("%s: %j", async (name, content) => {
    expect((await read(content, name, { field: "body" })).text).toBe(text);
  });

  test("with no field given, the one with most text is read and named", async () => {
    const chat = '{"id":"7","messages":[{"role":"a","content":"Hello"},{"role":"b","content":"Hi"}]}';
    expect(await read(chat, "chat.jsonl")).toMatchObject({
      text: "Hello\nHi\n",
      records: { field: "messages.content", fields: ["id", "messages.role", "messages.content"] },
    });
  });
});

describe("refusals", () => {
  test.each([
    ["\ufeff \n", "a.txt", {}, /^a.txt: It is empty/],
    ["%PDF-1.7", "a.pdf", {}, /a PDF, not text/],
    [Uint8Array.from({ length: 4096 }, (_, i) => (i * i * 31 + (i >> 3)) % 256), "a.bin", {}, /binary/],
    [new Uint8Array(new Int16Array(999).map((_, i) => i % 83).buffer), "ids.bin", {}, /binary/],
    ["abc", "a.txt", { encoding: "klingon" }, /not a known encoding/],
    ['{"a":"b"}\n{"a":', "a.jsonl", {}, /Line 2 is not JSON/],
    ['{"body":"b"}', "a.jsonl", { field: "bdy" }, /Did you mean "body"/],
    ["id,body\n1,a\n2,b, c\n3,d", "a.csv", {}, /line 3, has more cells/],
    ['id,body\n1,a\n2,"b\n', "a.csv", {}, /unclosed quote/],
    ["id,body\n1,\n2,", "a.csv", { field: "body" }, /empty in every record/],
  ])("%#: names its cause", async (content, name, options, message) => {
    await expect(read(content, name, options)).rejects.toThrow(message);
  });

  test("a file over the limit is not read", async () => {
    const file = { size: 201 * 2 ** 20, arrayBuffer: () => expect.unreachable() };
    await expect(readTextFile(file, "big.txt")).rejects.toThrow(/201 MiB, over the limit of 200 MiB/);
  });

  test("any bytes give a text or an input error", async () => {
    const syntax = fc.string({ unit: fc.constantFrom(...'ab,;"\n[]{}:1\\') });
    const names = fc.constantFrom("a.txt", "a.csv", "a.jsonl");
    const check = (content, name) =>
      read(content, name).then(
        ({ text }) => text.length > 0,
        (error) => error instanceof InputError,
      );
    await fc.assert(fc.asyncProperty(fc.oneof(fc.uint8Array(), syntax), names, check), { seed: 1, numRuns: 600 });
  });
});
