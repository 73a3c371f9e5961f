import { describe, expect, test } from "vitest";
import { smallSetup } from "../../tests/support/setups.ts";
import { PRESETS } from "../experiment/config/presets.ts";
import { everything } from "../methods/method.ts";
import { withDefaults } from "../methods/options.ts";
import { findMethod, METHODS } from "../methods/registry.ts";
import { RunPrograms } from "../training/step/run-programs.ts";
import { CompiledRule } from "./compiled-rule.ts";
import { LISTINGS } from "./listings.ts";
import { defineRule } from "./trace/definition.ts";

/** A rule sees one dense weight and its gradient. These methods need more, and so have no listing. */
const WITHOUT_LISTING = {
  "choose which weights get a gradient": ["badam", "lisa", "misa"],
  "store a weight as factors": ["low-rank", "sltrain", "lora", "gradnormlorp"],
  "change what the forward pass saves": ["compact", "prac", "lance"],
};

test("every method has a listing, or a reason to have none", () => {
  const decided = [...LISTINGS.keys(), ...Object.values(WITHOUT_LISTING).flat()];
  expect(decided.sort()).toEqual(METHODS.map(({ id }) => id).sort());
});

const snakeCase = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

describe.each([...LISTINGS])("[%s] its listing", (id, code) => {
  const [method, definition] = [findMethod(id), defineRule(code)];
  const defaults = Object.fromEntries(definition.options.map((option) => [option.name, option.default]));

  test("cites the paper in its first line", () => {
    const [docstring] = code.split("\n");
    for (const part of [method.name, method.paper.title, method.paper.authors]) expect(docstring).toContain(part);
  });

  test("has the method's options, with their types and their defaults on nano", () => {
    const values = withDefaults(method.options, {}, { ...PRESETS.nano, outer: "method" });
    const builtIn = new Map(
      Object.entries(method.options).map(([name, { type }]) => [
        snakeCase(name),
        { type: type === "integer" ? "int" : "float", default: values[name] },
      ]),
    );
    builtIn.set("total_steps", { type: "int", default: PRESETS.nano.steps });
    expect(definition.options).toEqual(definition.options.map(({ name }) => ({ name, ...builtIn.get(name) })));
  });

  test("takes the weights that the method does", () => {
    const { takes } = new RunPrograms(smallSetup(id), "software").recorder.optimizer;
    // Conda gives embeddings and head to plain Adam, and a rule cannot tell those from other matrices.
    expect(definition.takes).toBe(takes === everything && id !== "conda" ? "all" : "matrices");
  });

  test("compiles for a whole run of a wide model, without a note", () => {
    const { width, ffn, steps } = PRESETS.medium;
    const rule = new CompiledRule(definition, { options: defaults, steps, schedule: (t) => 1 / t });
    rule.timeline([ffn, width]);
    expect(rule.notes).toEqual([]);
  });
});
