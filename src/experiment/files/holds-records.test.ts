import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { holdsRecords } from "./holds-records.ts";

test.each([
  ['\ufeff [{"text": "a"}]', true],
  ['{"dataset": "notes", "data": [{"text": "a"}, {"text": "b"}]}', true],
  ['{"text": "a"}\r\n{"text": "b"}\r\n', true],
  [JSON.stringify({ train: Array(200_000).fill({ text: "é" }) }), true],
  ['{"runs": [{"method": "adamw"}', false],
  ['{"rnus": [{"method": "adamw"}]}', false],
  ['{"model_type": "llama", "architectures": ["LlamaForCausalLM"], "hidden_size": 64}', false],
  ['{"peft_type": "LORA", "r": 8, "target_modules": ["q_proj", "v_proj"]}', false],
  [readFileSync("tests/samples/results-v1.json", "utf8"), false],
  [readFileSync("tests/samples/sweep-v1.json", "utf8"), false],
])("JSON file %# is told from a dataset", (text, expected) => {
  expect(holdsRecords(Buffer.from(text))).toBe(expected);
});
