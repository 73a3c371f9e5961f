import { describe, expect, test } from "vitest";
import { InputError } from "../../common/errors.ts";
import { scaleOf } from "./config.ts";
import { parseNumber } from "./fields.ts";
import { PRESETS, TRAINING_PRESETS } from "./presets.ts";
import { resolveConfig } from "./resolve.ts";
import { READY_RUNS } from "./runs.ts";

const runs = [{ method: "adamw" }];

describe("resolving", () => {
  test("only runs is required", () => {
    expect(resolveConfig({ runs })).toMatchObject({
      version: 1,
      preset: "tiny",
      model: { architecture: "llama", width: 64, layers: 2, heads: 4, ffn: 176 },
      data: { corpus: "moby-dick", tokens: "characters" },
      training: { steps: 400, sequence: 64, batch: 8, seeds: [1], schedule: "cosine", warmup: 0.1, clip: 0 },
      runs: [{ method: "adamw", label: "AdamW", options: { lr: 0.004, beta1: 0.9 }, precision: { state: "f32" } }],
    });
  });

  test("a preset fills only what is left out", () => {
    const config = resolveConfig({ preset: "nano", model: { layers: 3 }, training: { steps: 7 }, runs });
    expect(scaleOf(config)).toMatchObject({ width: 32, ffn: 88, layers: 3, steps: 7, sequence: 32 });
    expect(resolveConfig({ runs }, "nano").model.width).toBe(PRESETS.nano.width);
  });

  test.each(TRAINING_PRESETS)("every ready run resolves on %s, and then to the same text", (preset) => {
    const config = resolveConfig({ preset, runs: READY_RUNS.map(({ label }) => ({ method: label })) });
    expect(config.runs.map((run) => run.label)).toEqual(READY_RUNS.map((run) => run.label));
    const json = JSON.stringify(config);
    expect(JSON.stringify(resolveConfig(JSON.parse(json), "medium"))).toBe(json);
  });

  test("default labels are distinct", () => {
    const config = resolveConfig({ runs: [...runs, ...runs, { method: "sgd", label: "AdamW 2" }] });
    expect(config.runs.map((run) => run.label)).toEqual(["AdamW", "AdamW 3", "AdamW 2"]);
  });

  test("accepts what people type", () => {
    const config = resolveConfig({
      preset: "Nano",
      model: { architecture: "GPT-2" },
      training: { steps: "20" },
      runs: [{ method: " AdamW ", options: { lr: "3e-4", beta1: "0,8" }, precision: { state: "BF16" } }],
    });
    expect(config).toMatchObject({
      preset: "nano",
      model: { architecture: "gpt2" },
      training: { steps: 20 },
      runs: [{ method: "adamw", options: { lr: 3e-4, beta1: 0.8 }, precision: { state: "bf16" } }],
    });
  });

  test("a variant's name is a method, whose options can be overridden", () => {
    const [run] = resolveConfig({ runs: [{ method: "adamw, two rates", options: { lr: 0.5 } }] }).runs;
    expect(run).toMatchObject({ method: "adamw", label: "AdamW, two rates", options: { lr: 0.5, scale: 0.25 } });
  });
});

test.each([
  [{}, /^runs: Missing/],
  [[], /Expected an object/],
  [{ runs: [] }, /^runs: Give at least one/],
  [{ runs, trainig: {} }, /^trainig: Unknown key "trainig". Did you mean "training"/],
  [{ runs, steps: 5 }, /belongs in "training"/],
  [{ runs: [{ method: "adamv" }] }, /^runs\[0\].method: .*Did you mean "adamw"/],
  [{ runs: [{ method: "adamw", lr: 1 }] }, /^runs\[0\].lr: .*"options"/],
  [{ runs: [{ method: "adamw", options: { weight_decay: 1 } }] }, /options.weight_decay: .*mean "weightDecay"/],
  [{ runs: [{ method: "adamw", options: { beta1: 7 } }] }, /options.beta1: Expected a number from 0 to .*, not 7/],
  [{ runs: [{ method: "adamw", options: { lr: "" } }] }, /options.lr: Expected a number/],
  [{ runs: [{ method: "adamw", precision: { state: "fp9" } }] }, /precision.state: .*Did you mean "fp8"/],
  [{ runs, training: { steps: 1.5 } }, /^training.steps: Expected a whole number from 1 to 1000000, not 1.5.$/],
  [{ runs, training: { seeds: 3 } }, /list such as \[1, 2, 3\]/],
  [{ runs, training: { seeds: [2, 2] } }, /listed twice/],
  [{ runs, model: { heads: 5 } }, /do not divide/],
  [{ runs, model: { width: 12 } }, /must be even/],
  [{ runs, data: { corpus: "moby-dick", file: "a.txt" } }, /not both/],
  [{ runs, version: 2, novelty: true }, /version 2.*Update/],
  [{ runs: Array(101).fill(runs[0]) }, /At most 100/],
])("refuses %j", (input, message) => {
  expect(() => resolveConfig(input)).toThrow(InputError);
  expect(() => resolveConfig(input)).toThrow(message);
});

test("numbers as typed", () => {
  const typed = ["3e-4", " 0,004 ", "−1", ".5", "1,5", "1,000", "0x10", "", "1.2.3", "Infinity"];
  expect(typed.map(parseNumber)).toEqual([3e-4, 0.004, -1, 0.5, 1.5, ...Array(5).fill(undefined)]);
});
