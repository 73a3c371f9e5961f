import katex from "katex";
import { expect, test } from "vitest";
import { METHODS } from "../../methods/registry.ts";
import { resolveConfig } from "../config/resolve.ts";
import { PAPER_EXPERIMENTS, paperExperimentOf } from "./papers.ts";

test("each of the 19 papers has an experiment, and no baseline has", () => {
  expect(PAPER_EXPERIMENTS).toHaveLength(19);
  for (const { id, baseline } of METHODS) expect(paperExperimentOf(id) === undefined, id).toBe(baseline);
});

test.each(PAPER_EXPERIMENTS.map((each) => [each.methods[0], each]))(
  "%s's is a valid race against something else",
  (_, { config, methods }) => {
    const { runs } = resolveConfig(config);
    expect(runs.map(({ method }) => method)).toEqual(expect.arrayContaining(methods));
    expect(new Set(runs.map(({ label }) => label)).size).toBe(runs.length);
    expect(runs.length).toBeGreaterThan(1);
  },
);

test.each(METHODS.map(({ id, formula }) => [id, formula]))("the formulas of %s can be typeset", (_, formula) => {
  for (const line of formula) expect(katex.renderToString(line, { throwOnError: true })).toContain("<math");
});
