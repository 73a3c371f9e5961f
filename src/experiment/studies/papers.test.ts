import { expect, test } from "vitest";
import { METHODS } from "../../methods/registry.ts";
import { resolveConfig } from "../config/resolve.ts";
import { PAPER_EXPERIMENTS, paperExperimentOf } from "./papers.ts";

test("each paper has an experiment, and no baseline has", () => {
  for (const experiment of PAPER_EXPERIMENTS) expect(paperExperimentOf(experiment.methods[0])).toBe(experiment);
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

test("a run that gives up its tuned fallback learning rate is labelled, and its card says so", () => {
  const heldBack = PAPER_EXPERIMENTS.flatMap(({ config, finding }) =>
    config.runs.filter(({ options }) => options?.fallbackLr !== undefined).map((run) => ({ run, finding })),
  );
  expect(heldBack.length).toBeGreaterThan(0);
  for (const { run, finding } of heldBack) {
    expect(run.label).toContain("one tuned rate");
    expect(finding).toContain(`untuned learning rate of ${run.options.fallbackLr}`);
  }
});
