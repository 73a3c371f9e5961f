import { LIMITS } from "../../common/limits.ts";
import { type Config, type RunConfig, type RunInput, scaleOf } from "../../experiment/config/config.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { freeLabel, READY_RUNS, type ReadyRun } from "../../experiment/config/runs.ts";
import { type OptionValues, type Scale, withDefaults } from "../../methods/options.ts";
import { FULL_PRECISION } from "../../model/precision.ts";

/** An experiment whose runs hold only what was chosen, so that all else follows when its size changes. */
export type Draft = Omit<Config, "runs"> & { runs: RunInput[] };

const MOST_DIFFERENCES_NAMED = 3;

function variantOptions({ variant }: ReadyRun, scale: Scale): OptionValues {
  return typeof variant?.options === "function" ? variant.options(scale) : (variant?.options ?? {});
}

/** The variant that a run is, whatever rate it has been tuned to, or else its plain method. */
export function readyRunOf(run: RunConfig, scale: Scale): ReadyRun {
  const [plain, ...variants] = READY_RUNS.filter(({ method }) => method.id === run.method);
  const defaults = withDefaults(plain.method.options, {}, scale);
  const matches = (ready: ReadyRun): boolean => {
    const own = Object.entries(variantOptions(ready, scale)).filter(([name, value]) => value !== defaults[name]);
    const telling = own.length > 1 ? own.filter(([name]) => name !== "lr") : own;
    return telling.length > 0 && telling.every(([name, value]) => run.options[name] === value);
  };
  return variants.findLast(matches) ?? plain;
}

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

export function precisionWords({ precision }: RunConfig): string[] {
  return Object.entries(precision)
    .filter(([key, value]) => value !== FULL_PRECISION[key as keyof typeof precision])
    .map(([key, value]) => `${value} ${key}`);
}

/** Names that say how the runs differ: the method, its precision, and the options in which its runs disagree. */
export function namesOf(config: Config): string[] {
  const scale = scaleOf(config);
  const readies = config.runs.map((run) => readyRunOf(run, scale));
  const names: string[] = [];
  config.runs.forEach((run, index) => {
    const { label, method } = readies[index];
    const siblings = config.runs.filter((_, other) => readies[other] === readies[index]);
    const differences = Object.entries(run.options)
      .filter(([name]) => method.options[name].applies?.(run.options) ?? true)
      .filter(([name, value]) => siblings.some(({ options }) => options[name] !== value))
      .map(([name, value]) => (typeof value === "boolean" ? `${value ? "" : "no "}${name}` : `${name} ${value}`));
    const words = [label, ...differences.slice(0, MOST_DIFFERENCES_NAMED), ...precisionWords(run)];
    names.push(freeLabel(words.join(", ").slice(0, LIMITS.labelLength - 4), names));
  });
  return names;
}

/** Whether a label is only a ready run's name, perhaps with a number: what a config without labels is given. */
function isStock({ label, method }: RunConfig): boolean {
  return READY_RUNS.some((ready) => ready.method.id === method && ready.label === label.replace(/ \d+$/, ""));
}

export function draftOf(config: Config): Draft {
  const scale = scaleOf(config);
  const names = namesOf(config);
  const runs = config.runs.map((run, index): RunInput => {
    const { variant, method } = readyRunOf(run, scale);
    const chosen = run.label !== names[index] && !isStock(run);
    return {
      method: variant?.name ?? method.id,
      ...(chosen && { label: run.label }),
      options: changedOptions(run, scale),
      precision: run.precision,
    };
  });
  return structuredClone({ ...config, runs });
}

/** Resolves a config, and names the runs that have no label by how they differ. Throws an `InputError`. */
export function resolveNamed(input: { runs: RunInput[] }, preset?: Config["preset"]): Config {
  const config = resolveConfig(input, preset);
  const names = namesOf(config);
  const labels = input.runs.map(({ label }) => label);
  for (const index of labels.keys()) labels[index] ??= freeLabel(names[index], labels);
  return { ...config, runs: config.runs.map((run, index) => ({ ...run, label: labels[index] ?? run.label })) };
}
