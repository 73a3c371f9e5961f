import { expect, test } from "vitest";
import { readTextFile } from "../text-file.ts";

const read = (content, name, options = {}) =>
  readTextFile(new Blob([typeof content === "string" ? content : JSON.stringify(content)]), name, options);
const RECORDS = [{ body: "one" }, { body: "two" }];
const LINES = RECORDS.map((record) => JSON.stringify(record)).join("\n");

test.each(
  Object.entries({
    "a list": RECORDS,
    "JSON Lines": LINES,
    "a list of strings": ["one", "two"],
    "a list under a key": { version: "1.1", data: RECORDS },
    "a list two keys down": { result: { hits: RECORDS } },
    "the Hub's row viewer": { features: [{ name: "body" }], rows: RECORDS.map((row, row_idx) => ({ row_idx, row })) },
    "records by id": '{"20": {"body": "one"}, "10": {"body": "two"}}',
    "jq's output": RECORDS.map((record) => JSON.stringify(record, null, 2)).join("\n"),
    "joined files with marks": `\ufeff${LINES.replace("\n", "\n\ufeff")}`,
  }),
)("%s is read as records under any name", async (_, content) => {
  for (const name of ["a.json", "a.jsonl", "a.txt", "a.csv", "data"]) {
    expect((await read(content, name)).text, name).toBe("one\ntwo\n");
  }
});

test.each([
  "[Enter Hamlet]\nTo be, or not to be.\n",
  "[1] A footnote.\n[2] Another.\n",
  "[1, 2, 3]\n[4, 5, 6]\n",
  "[1, 2, 3]\n",
  "{{Infobox}}\nA wiki page.\n",
  "{\n  return 0;\n}\n",
  '"Wait."\n"Why?"\n',
  "id,text\n1,A table under another name.\n",
])("%j in a .txt file stays text", async (text) => {
  expect(await read(text, "a.txt")).toMatchObject({ text, records: undefined, notes: [] });
});

test("a text that only starts as records stays text, with a note", async () => {
  const text = `${LINES}\nThat is how JSON Lines look.\n`;
  expect(await read(text, "a.txt")).toMatchObject({ text, notes: [expect.stringMatching(/read as plain text/)] });
});

test("of several lists the longest is read and the others are counted, unless the field names one", async () => {
  const splits = { test: [{ body: "three" }], train: RECORDS };
  expect((await read(splits, "a.json")).notes.join(" ")).toMatch(/under "train".*Left out the 1 item under "test"/);
  expect((await read(splits, "a.json", { field: "test.body" })).text).toBe("three\n");
});

test.each([
  [{ instruction: "A long instruction.", input: "", output: "Short." }, "output", "Short.\n"],
  [{ id: "a long identifier", conversations: [{ from: "human", value: "Hi" }] }, "conversations.value", "Hi\n"],
  [{ id: "a long identifier", messages: [{ role: "user", content: "Hi" }] }, "messages.content", "Hi\n"],
  [{ text: "A single record.", tags: [{ name: "a" }] }, "text", "A single record.\n"],
])("%j needs no setting, alone or in a list", async (record, field, text) => {
  for (const content of [record, [record]])
    expect(await read(content, "a.json")).toMatchObject({ text, records: { field } });
});

test("a chat may be a bare list of turns", async () => {
  expect((await read('[{"role":"assistant","content":"Hi"}]\n'.repeat(2), "a.jsonl")).text).toBe("Hi\nHi\n");
});

test("turns and parts with no text are counted", async () => {
  const parts = [{ type: "text", text: "Look:" }, { type: "image_url", image_url: { url: "a.png" } }, "a whale."];
  const messages = [
    { role: "user", content: parts },
    { role: "assistant", content: null, tool_calls: [] },
  ];
  expect(await read({ messages }, "a.jsonl", { field: "messages.content" })).toMatchObject({
    text: "Look:\na whale.\n",
    notes: [expect.stringMatching(/Left out 2 parts of "messages.content" with no text/)],
  });
});

test("records without the field, and halves of characters, are counted", async () => {
  const { text, notes } = await read('{"text":"a\\ud83d"}\n{"text":7}\n{"text":null}\n{"body":"b"}', "a.jsonl");
  expect(text).toBe("a\ufffd\n7\n");
  expect(notes.join(" ")).toMatch(/Replaced 1 lone surrogate.*Left out 2 of 4 records/);
});

test.each([
  ['[\n{"a": "b"},\n{"a" "c"}\n]', /not JSON, on line 3/],
  ['[{"a": "b"}, {"a": "c', /It is not JSON/],
  ['// exported today\n[{"a": "b"}]', /It is not JSON/],
  ['```json\n[{"a": "b"}]\n```', /It is not JSON/],
  ["[]", /No record/],
])("%j in a .json file is refused", (content, message) => expect(read(content, "a.json")).rejects.toThrow(message));
