import type { AdapterInfo } from "../../gpu/device.ts";
import type { Config, RunConfig } from "../config/config.ts";
import { keyOf, runKey, settingsKey } from "../config/identity.ts";
import { groupBySeed, type Results, type RunResult } from "../results/results.ts";
import { type PlannedTrial, type Sweep, type Trial, trialSchema } from "../sweep/format.ts";
import { pendingTrials, withTrials } from "../sweep/trials.ts";

/** One run at one seed, as some file holds it. */
export interface Archived extends Pick<Results, "adapter" | "data"> {
  result: RunResult;
  diagnostics: Config["diagnostics"];
}

/** Equal for two trainings exactly when they give the same weights. Diagnostics change none. */
export function trainingKey(config: Config, run: RunConfig, seed: number): string {
  return keyOf([settingsKey(config), runKey(run), seed]);
}

function trialKey({ config, option }: Sweep, { run, value, seed }: PlannedTrial): string {
  const own = config.runs[run];
  return trainingKey(config, { ...own, options: { ...own.options, [option]: value } }, seed);
}

const isSettled = ({ status }: Pick<RunResult, "status">): boolean => status === "finished" || status === "diverged";

/** All that has been trained so far, in whichever results file or sweep, found by what was trained. */
export class Archive {
  private readonly runs = new Map<string, Archived[]>();
  private readonly races = new Map<string, Results>();
  private readonly trials = new Map<string, { figures: Trial | RunResult; adapters: AdapterInfo[] }>();

  addResults(results: Results): void {
    const { config, data } = results;
    if (results.runs.every(isSettled)) this.races.set(keyOf(config), results);
    groupBySeed(results).forEach((seeds, index) => {
      for (const result of seeds.filter(isSettled)) {
        const key = trainingKey(config, config.runs[index], result.seed);
        const adapter = result.adapter ?? results.adapter;
        this.runs.set(key, [...(this.runs.get(key) ?? []), { result, adapter, data, diagnostics: config.diagnostics }]);
        this.trials.set(key, { figures: result, adapters: [adapter] });
      }
    });
  }

  addSweep(sweep: Sweep): void {
    for (const trial of sweep.trials.filter(isSettled)) {
      this.trials.set(trialKey(sweep, trial), { figures: trial, adapters: sweep.adapters });
    }
  }

  /** A result of that run with at least the diagnostics that the config asks for. */
  find(config: Config, run: RunConfig, seed: number): Archived | undefined {
    const wanted = Object.entries(config.diagnostics).flatMap(([name, on]) => (on ? name : []));
    const found = this.runs.get(trainingKey(config, run, seed));
    return found?.find(({ diagnostics }) => wanted.every((name) => Reflect.get(diagnostics, name)));
  }

  /** The results of exactly this experiment. */
  findRace(config: Config): Results | undefined {
    return this.races.get(keyOf(config));
  }

  /** The sweep with every trial of it that is here, however far its grids widen on the way. */
  fill(sweep: Sweep): Sweep {
    const found = pendingTrials(sweep).flatMap((planned) => {
      const known = this.trials.get(trialKey(sweep, planned));
      return known ? { trial: trialSchema.parse({ ...known.figures, ...planned }), adapters: known.adapters } : [];
    });
    if (found.length === 0) return sweep;
    const more = { trials: found.map(({ trial }) => trial), adapters: found.flatMap(({ adapters }) => adapters) };
    return this.fill(withTrials(sweep, more));
  }
}
