import { type Config, type RunConfig, type RunInput, scaleOf } from "../../experiment/config/config.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { chosenLabels, readyRunOf, variantOptions, withRunNames } from "../../experiment/config/run-names.ts";
import { type OptionValues, type Scale, withDefaults } from "../../methods/options.ts";

/** An experiment whose runs hold only what was chosen, so that all else follows when its size changes. */
export type Draft = Omit<Config, "runs"> & { runs: RunInput[] };

/** The options of a run that are not what its ready run would give it. */
export function changedOptions(run: RunConfig, scale: Scale): OptionValues {
  const ready = readyRunOf(run, scale);
  const given = variantOptions(ready, scale);
  const changed: OptionValues = {};
  for (const [name, value] of Object.entries(run.options)) {
    if (withDefaults(ready.method.options, { ...given, ...changed }, scale)[name] !== value) changed[name] = value;
  }
  return changed;
}

export function draftOf(config: Config): Draft {
  const scale = scaleOf(config);
  const labels = chosenLabels(config);
  const runs = config.runs.map((run, index): RunInput => {
    const { variant, method } = readyRunOf(run, scale);
    return {
      method: variant?.name ?? method.id,
      ...(labels[index] && { label: run.label }),
      options: changedOptions(run, scale),
      precision: run.precision,
    };
  });
  return structuredClone({ ...config, runs });
}

/** Resolves a config, and names the runs that have no label by how they differ. Throws an `InputError`. */
export function resolveNamed(input: { runs: RunInput[] }, preset?: Config["preset"]): Config {
  const labels = input.runs.map(({ label }) => label);
  return withRunNames(resolveConfig(input, preset), labels);
}
