import { useMemo } from "react";
import type { Config, RunConfig } from "../../experiment/config/config.ts";
import { runKey, settingsKey } from "../../experiment/config/identity.ts";
import { asStopped } from "../../experiment/results/progress.ts";
import type { Results, RunResult } from "../../experiment/results/results.ts";
import { MEMORY_KEYS, type Memory } from "../../gpu/ledger.ts";
import { type Look, lookOf } from "../chart/look.tsx";
import { useExperiment } from "./experiment.ts";
import { selectResults, useRace } from "./race.ts";

/** A run of the experiment, with whatever has been trained of it. */
export interface Entry {
  /** For `Curve.id` and `highlights`. */
  id: string;
  slot: number;
  look: Look;
  hidden: boolean;
  run: RunConfig;
  /** Its results, a seed each. Empty until it has been started as it is now set. */
  seeds: RunResult[];
  /** Where those are in the client's `results.runs`. */
  indices: number[];
}

/** For each run of `config`, the places in `results.runs` of its seeds. */
function locate(config: Config, results?: Results): number[][] {
  if (!results || settingsKey(config) !== settingsKey(results.config)) return config.runs.map(() => []);
  const keys = results.config.runs.map(runKey);
  const { seeds } = results.config.training;
  return config.runs.map((run) => {
    const index = keys.indexOf(runKey(run));
    const present = index < 0 ? [] : config.training.seeds.filter((seed) => seeds.includes(seed));
    return present.map((seed) => index * seeds.length + seeds.indexOf(seed));
  });
}

export function entriesOf(
  { config, slots, hidden }: { config: Config; slots: number[]; hidden: number[] },
  results?: Results,
): Entry[] {
  return locate(config, results).map((indices, index) => ({
    id: `run-${slots[index]}`,
    slot: slots[index],
    look: lookOf(slots[index]),
    hidden: hidden.includes(slots[index]),
    run: config.runs[index],
    seeds: indices.flatMap((at) => results?.runs[at] ?? []),
    indices,
  }));
}

export function useEntries(): Entry[] {
  const experiment = useExperiment();
  const results = useRace(selectResults);
  return useMemo(() => entriesOf(experiment, results), [experiment, results]);
}

function untrained({ label, method }: RunConfig, seed: number): RunResult {
  return {
    label,
    method,
    seed,
    status: "stopped",
    steps: 0,
    valLoss: null,
    stepMs: null,
    dispatchesPerStep: null,
    memory: Object.fromEntries(MEMORY_KEYS.map((key) => [key, 0])) as Memory,
    series: { trainLoss: [], valLoss: [], stableRank: [], optimizerState: [] },
  };
}

/** The entries in the layout of a results file, where what has not been trained is a run stopped at step 0. */
export function tabulate(config: Config, entries: Entry[]): Pick<Results, "config" | "runs"> {
  const runs = entries.flatMap(({ run, seeds }) =>
    config.training.seeds.map((seed) => ({
      ...(seeds.find((result) => result.seed === seed) ?? untrained(run, seed)),
      label: run.label,
    })),
  );
  return { config: { ...config, runs: entries.map(({ run }) => run) }, runs };
}

/** What the page shows, as a results file, if anything has been trained. */
export function shownResults(): Results | undefined {
  const results = selectResults(useRace.getState());
  const experiment = useExperiment.getState();
  const entries = entriesOf(experiment, results).filter(({ seeds }) => seeds.length > 0);
  if (!results || entries.length === 0) return undefined;
  return asStopped({
    ...results,
    ...tabulate({ ...experiment.config, diagnostics: results.config.diagnostics }, entries),
  });
}
