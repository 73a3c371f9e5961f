import { InputError, quote, unknownName } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { type OptionValue, type OptionValues, withDefaults } from "../../methods/options.ts";
import {
  ACTIVATION_FORMATS,
  FULL_PRECISION,
  MATMUL_FORMATS,
  type Precision,
  ROUNDINGS,
  STATE_FORMATS,
} from "../../model/precision.ts";
import { type Config, type RunConfig, runSchema, scaleOf } from "../config/config.ts";
import { validate } from "../config/fields.ts";
import { runKey } from "../config/identity.ts";
import { chosenLabels, withRunNames } from "../config/run-names.ts";
import { resolveRun } from "../config/runs.ts";
import type { Ladder, Rung } from "./format.ts";
import { activeOptions, declared, gridAround } from "./grids.ts";

const DEFAULT_RUNGS = 4;

const PRECISIONS: Record<keyof Precision, readonly string[]> = {
  state: STATE_FORMATS,
  rounding: ROUNDINGS,
  matmul: MATMUL_FORMATS,
  activations: ACTIVATION_FORMATS,
};
const PRECISION_KEYS = Object.keys(PRECISIONS) as (keyof Precision)[];

const precisionKey = (option: string): keyof Precision | undefined =>
  PRECISION_KEYS.find((key) => option === `precision.${key}`);

function optionsOf(run: RunConfig, { training }: Config): string[] {
  return [
    ...activeOptions(run, training).filter((name) => name !== "lr"),
    ...PRECISION_KEYS.map((key) => `precision.${key}`),
  ];
}

/** The options that a ladder of this experiment can vary. */
export function ladderOptions(config: Config): string[] {
  const names = [...new Set(config.runs.flatMap((run) => optionsOf(run, config)))];
  return [...names.filter((name) => !precisionKey(name)), ...names.filter(precisionKey)];
}

/** The options of a run without those that stand at their default, which are then free to follow another. */
function chosenOptions(config: Config, run: RunConfig): OptionValues {
  const chosen = Object.entries(run.options).filter(([name, value]) => {
    const { [name]: _, ...others } = run.options;
    return withDefaults(declared(run), others, scaleOf(config, run.control))[name] !== value;
  });
  return Object.fromEntries(chosen);
}

/** Run `index` as it would be had its config given this value, and the value as the config stores it. */
function runAt(config: Config, index: number, option: string, given: OptionValue): [RunConfig, OptionValue] {
  const run = config.runs[index];
  const key = precisionKey(option);
  if (key) {
    const { precision } = validate(runSchema, { ...run, precision: { ...run.precision, [key]: given } }, [
      "runs",
      index,
    ]);
    return [{ ...run, precision }, precision[key]];
  }
  const options = { ...chosenOptions(config, run), [option]: given };
  const changed = resolveRun({ ...run, options }, config, ["runs", index]);
  return [changed, changed.options[option]];
}

function allows(config: Config, index: number, option: string, value: OptionValue): boolean {
  try {
    runAt(config, index, option, value);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The indices of the runs that have the option. */
function varied(config: Config, option: string): number[] {
  if (option === "lr") throw new InputError("A ladder tunes lr at every rung. To vary lr alone, use a sweep.");
  const runs = [...config.runs.keys()].filter((index) => optionsOf(config.runs[index], config).includes(option));
  if (runs.length > 0) return runs;
  const idle = config.runs.find((run) => Object.hasOwn(declared(run), option));
  if (idle) throw new InputError(`${quote(option)} has no effect on ${quote(idle.label)}, given its other options.`);
  throw new InputError(unknownName("option", option, ladderOptions(config)));
}

/** Every choice, or a few numbers a factor of 2 apart around the present one: those that all the runs can take. */
function defaultValues(config: Config, option: string): OptionValue[] {
  const runs = varied(config, option);
  const key = precisionKey(option);
  if (key) return [...PRECISIONS[key]];
  const first = declared(config.runs[runs[0]])[option];
  const candidates =
    first.type === "choice"
      ? first.choices
      : first.type === "boolean"
        ? [false, true]
        : gridAround(config, runs[0], option, DEFAULT_RUNGS).sort((a, b) => a - b);
  return candidates.filter((value) => runs.every((index) => allows(config, index, option, value)));
}

export const splitValues = (text: string): string[] => text.split(/[\s,;]+/).filter(Boolean);

type Layout = Pick<Ladder, "config" | "option" | "rungs">;

/** For each run of the config, its name in a ladder, where it has many values of the option and is named by none. */
export function ladderLabels({ config, option, rungs }: Layout): string[] {
  const kept = [...new Set(rungs.map(({ run }) => run))];
  const key = precisionKey(option);
  const runs = kept
    .map((index) => config.runs[index])
    .map((run) => (key ? { ...run, precision: { ...run.precision, [key]: FULL_PRECISION[key] } } : run));
  const chosen = chosenLabels(config);
  const named = withRunNames(
    { ...config, runs },
    kept.map((index) => chosen[index]),
  );
  return config.runs.map(({ label }, index) => named.runs[kept.indexOf(index)]?.label ?? label);
}

/** The runs that the rungs train, each named by its run and its value. */
export function withRungLabels(layout: Layout, runs: RunConfig[]): RunConfig[] {
  const labels = ladderLabels(layout);
  return layout.rungs.map(({ run, value }, rung) => {
    const suffix = value === null ? "" : `, ${layout.option} ${value}`;
    const name = labels[run].slice(0, LIMITS.labelLength - suffix.length).replace(/\p{Surrogate}$/u, "");
    return { ...runs[rung], label: name + suffix };
  });
}

interface Rungs {
  values: OptionValue[];
  rungs: Rung[];
  /** The run that each rung trains. */
  runs: RunConfig[];
}

/** A rung for each value of each run that has the option, and one for each run that has not. Numbers are put in order. */
export function planRungs(config: Config, option: string, given = defaultValues(config, option)): Rungs {
  const indices = varied(config, option);
  if (given.length > LIMITS.sweepPoints) {
    throw new InputError(`A ladder can have at most ${LIMITS.sweepPoints} values, not ${given.length}.`);
  }
  const values = [...new Set(given.map((value) => runAt(config, indices[0], option, value)[1]))];
  if (values.length < 2) throw new InputError(`A ladder needs at least two different values of ${option}.`);
  if (values.every((value) => typeof value === "number")) values.sort((a, b) => a - b);
  // Runs that differ only in the option, or in the rate that is tuned anyway, would climb the same ladder twice.
  const keys = indices.map((index) => {
    const [run] = runAt(config, index, option, values[0]);
    return runKey({ ...run, options: { ...run.options, lr: 0 } });
  });
  const rungs = config.runs.flatMap((_, run): Rung[] => {
    const at = indices.indexOf(run);
    if (at < 0) return [{ run, value: null }];
    return keys.indexOf(keys[at]) < at ? [] : values.map((value) => ({ run, value }));
  });
  if (rungs.length > LIMITS.runs) {
    throw new InputError(`These runs and values make ${rungs.length} rungs; the limit is ${LIMITS.runs}.`);
  }
  const runs = rungs.map(({ run, value }) =>
    value === null ? config.runs[run] : runAt(config, run, option, value)[0],
  );
  return { values, rungs, runs: withRungLabels({ config, option, rungs }, runs) };
}
