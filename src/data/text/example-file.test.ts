import { expect, test } from "vitest";
import { readExampleFile } from "./example-file.ts";
import { readTextFile } from "./text-file.ts";

const lines = (records) => records.map((record) => JSON.stringify(record)).join("\n");
const read = (content, name, prompt, answer) => readExampleFile(new Blob([content]), name, { prompt, answer });

test("a list of prompt fields is joined without the empty ones, whatever the format", async () => {
  const records = [
    { instruction: "Add.", input: "1, 2", output: 3 },
    { instruction: "Is it so?", input: "", output: true },
    { instruction: "Greet.", output: "Hello\nthere" },
  ];
  const csv = 'instruction,input,output\r\nAdd.,"1, 2",3\r\nIs it so?,,true\r\nGreet.,,"Hello\r\nthere"\r\n';
  const files = { "a.jsonl": lines(records), "a.json": JSON.stringify(records, null, 2), "a.csv": csv };
  const results = await Promise.all(
    Object.entries(files).map(([name, content]) => read(content, name, ["instruction", "input"], "output")),
  );
  const examples = [
    { prompt: "Add.\n1, 2", answer: "3" },
    { prompt: "Is it so?", answer: "true" },
    { prompt: "Greet.", answer: "Hello\nthere" },
  ];
  for (const result of results) expect(result).toMatchObject({ examples, hash: results[0].hash, notes: [] });
});

test("the hash tells where the prompt ends", async () => {
  const [a, b] = await Promise.all(["q,a\nx y,z", "q,a\nx,y z"].map((csv) => read(csv, "a.csv", "q", "a")));
  expect(a.hash).not.toBe(b.hash);
});

test("rows without a prompt or an answer are counted", async () => {
  const records = [{ q: "a", a: 0 }, { q: "b", a: null }, { q: "c" }, { q: " ", a: "d" }];
  expect(await read(lines(records), "a.jsonl", "q", "a")).toMatchObject({
    examples: [{ prompt: "a", answer: "0" }],
    notes: ["a.jsonl: Left out 2 of 4 rows, with no answer.", "a.jsonl: Left out 1 of 4 rows, with no prompt."],
  });
});

test("numbers keep their spelling, and Python's NaN is missing", async () => {
  const content = '{"q": "NaN", "a": 12345678901234567890}\n{"q": "b", "a": 2.50}\n{"q": "c", "a": NaN}';
  expect((await read(content, "a.jsonl", "q", "a")).examples).toEqual([
    { prompt: "NaN", answer: "12345678901234567890" },
    { prompt: "b", answer: "2.50" },
  ]);
});

test("dots lead into objects, and numbers into lists", async () => {
  const content = lines([{ qa: { question: "Who?" }, answers: { text: ["Ahab", "the captain"] } }]);
  expect((await read(content, "a.jsonl", "qa.question", "answers.text.1")).examples).toEqual([
    { prompt: "Who?", answer: "the captain" },
  ]);
});

test("a chat's answer is the assistant's last turn", async () => {
  const turns = ["human", "gpt", "human", "gpt", "human"].map((from, i) => ({ from, value: `turn ${i}` }));
  expect(
    await read(lines([{ conversations: turns }]), "a.jsonl", "conversations.prompt", "conversations.answer"),
  ).toMatchObject({
    examples: [{ prompt: "turn 0\nturn 1\nturn 2", answer: "turn 3" }],
    notes: [expect.stringMatching(/Left out 1 part .* following the last answer/)],
  });
});

test("a field that only late records have is found", async () => {
  const records = [...Array(300).fill({ q: "a", a: "b" }), { q: "a", hint: "h", a: "b" }];
  const { examples } = await read(lines(records), "a.jsonl", ["q", "hint"], "a");
  expect(examples.at(-1).prompt).toBe("a\nh");
});

test.each([
  ['{"question":"a","answer":"b"}', /^a.jsonl: Unknown field "q". The fields are "question", "answer"\.$/],
  ['{"q":"a","answer":""}', /No record has both a prompt in "q" and an answer in "answer"/],
])("%s is refused", (content, message) => expect(read(content, "a.jsonl", "q", "answer")).rejects.toThrow(message));

test.each([
  [{ instruction: "a", input: "", output: "b" }, ["instruction", "input"], "output"],
  [{ instruction: "a", context: "c", response: "b" }, ["instruction", "context"], "response"],
  [{ Question: "a", Answer: 4 }, ["Question"], "Answer"],
  [{ prompt: "a", completion: "b" }, ["prompt"], "completion"],
  [{ messages: ["user", "assistant"].map((role) => ({ role, content: "a" })) }, ["messages.prompt"], "messages.answer"],
])("%j is known as an example", async (record, prompt, answer) => {
  const { records } = await readTextFile(new Blob([lines([record, record])]), "a.jsonl");
  expect(records.suggested).toEqual({ prompt, answer });
});
