import type { Config, RunConfig, RunInput } from "../../experiment/config/config.ts";
import { scaleOf } from "../../experiment/config/config.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { chosenLabels, withRunNames } from "../../experiment/config/run-names.ts";
import { findReadyRun } from "../../experiment/config/runs.ts";
import { changedOptions, readyRunOf } from "../../experiment/config/variants.ts";
import { sharedLearningRate } from "../../methods/default-rates.ts";

/** An experiment whose runs hold only what was chosen, so that all else follows when its size changes. */
export type Draft = Omit<Config, "runs"> & { runs: RunInput[] };

export function draftOf(config: Config): Draft {
  const labels = chosenLabels(config);
  const runs = config.runs.map((run, index): RunInput => {
    const { variant, method } = readyRunOf(run, config);
    const { label: _, variant: __, ...rest } = run;
    const draft = { ...rest, method: variant?.name ?? method.id, options: changedOptions(run, config) };
    return labels[index] ? { ...draft, label: run.label } : draft;
  });
  const { outerLr, ...training } = config.training;
  const chosenRate = outerLr !== sharedLearningRate(scaleOf(config)) && { outerLr };
  return structuredClone({ ...config, training: { ...training, ...chosenRate }, runs });
}

/** Stores the variant of each run that asks for one and is one, so that it outlasts a change of label. */
function withVariants(config: Config, inputs: RunInput[]): Config {
  const runs = config.runs.map(({ variant: stored, ...run }, index): RunConfig => {
    const asked = stored ?? findReadyRun(inputs[index].method)?.variant?.name;
    const variant = asked && readyRunOf({ ...run, variant: asked }, config).variant?.name;
    return variant ? { ...run, variant } : run;
  });
  return { ...config, runs };
}

/** Resolves a config, and names the runs that have no label by how they differ. Throws an `InputError`. */
export function resolveNamed(input: { runs: RunInput[] }, preset?: Config["preset"]): Config {
  const labels = input.runs.map(({ label }) => label);
  return withRunNames(withVariants(resolveConfig(input, preset), input.runs), labels);
}
