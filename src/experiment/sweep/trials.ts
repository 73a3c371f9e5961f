import type { Config } from "../config/config.ts";
import { resolveConfig } from "../config/resolve.ts";
import { adapterSchema, type Results } from "../results/results.ts";
import { sweepCurves, trialSeeds, widenedGrids } from "./curves.ts";
import { type PlannedTrial, type Sweep, type Trial, trialSchema } from "./format.ts";
import { dealt, type Shard, WHOLE } from "./shard.ts";

const trialKey = ({ run, value, seed }: PlannedTrial): string => `${run} ${value} ${seed}`;
const isSettled = ({ status }: Trial): boolean => status === "finished" || status === "diverged";

/** The trials that are known so far. Widening adds more, and so does a winner that is to be trained again. */
function plannedTrials(sweep: Sweep): PlannedTrial[] {
  return sweepCurves(sweep).flatMap(({ run, points, best, complete }) => {
    const tuning = points.flatMap(({ value }) => trialSeeds(sweep).map((seed) => ({ run, value, seed })));
    if (!sweep.retrain || !complete || best === null) return tuning;
    return [...tuning, ...sweep.config.training.seeds.map((seed) => ({ run, value: best, seed }))];
  });
}

/** The runs of this shard, if runs are dealt whole: they must be when some of their trials depend on the others. */
function runsOfShard({ grids, startGrids = grids, budget = 0, retrain }: Sweep, shard: Shard): number[] | undefined {
  const swept = [...grids.keys()].filter((run) => grids[run].length > 0);
  return retrain || swept.some((run) => startGrids[run].length < budget) ? dealt(swept, shard) : undefined;
}

function trialsOfShard(sweep: Sweep, shard: Shard): PlannedTrial[] {
  const runs = runsOfShard(sweep, shard);
  return runs ? plannedTrials(sweep).filter(({ run }) => runs.includes(run)) : dealt(plannedTrials(sweep), shard);
}

/** What this shard has yet to train. A failed trial is tried again; a diverged one is a result. */
export function pendingTrials(sweep: Sweep, shard: Shard = WHOLE): PlannedTrial[] {
  const done = new Set(sweep.trials.filter(isSettled).map(trialKey));
  return trialsOfShard(sweep, shard).filter((trial) => !done.has(trialKey(trial)));
}

export interface TrialsLeft {
  /** If no grid widens any further, and some value of each finishes. */
  least: number;
  /** If every undecided grid uses up its budget. */
  most: number;
}

/** How many trials this shard has yet to train, each weighed by `cost` of its run. */
export function trialsLeft(sweep: Sweep, shard: Shard = WHOLE, cost: (run: number) => number = () => 1): TrialsLeft {
  const runs = runsOfShard(sweep, shard) ?? [];
  const undecided = sweepCurves(sweep).filter(({ run, complete }) => !complete && runs.includes(run));
  const again = sweep.retrain ? sweep.config.training.seeds.length : 0;
  let [least, widening] = [0, 0];
  for (const { run } of pendingTrials(sweep, shard)) least += cost(run);
  for (const { run, points } of undecided) {
    least += again * cost(run);
    widening += Math.max(0, (sweep.budget ?? 0) - points.length) * trialSeeds(sweep).length * cost(run);
  }
  return { least, most: least + widening };
}

/** The experiment of one trial. Diagnostics are off, as they change no loss. */
export function trialConfig({ config, option }: Sweep, { run, value, seed }: PlannedTrial): Config {
  const own = config.runs[run];
  return resolveConfig({
    ...config,
    training: { ...config.training, seeds: [seed] },
    diagnostics: {
      stableRank: false,
      spectra: false,
      probes: false,
      compression: false,
      validationCurve: false,
      forgetting: false,
    },
    runs: [{ ...own, options: { ...own.options, [option]: value } }],
  });
}

/** Adds the trials and adapters of `more`. A settled trial is never replaced. */
export function withTrials(sweep: Sweep, more: Pick<Sweep, "trials" | "adapters">): Sweep {
  const byKey = new Map<string, Trial>();
  for (const trial of [...sweep.trials, ...more.trials]) {
    const earlier = byKey.get(trialKey(trial));
    if (!earlier || !isSettled(earlier)) byKey.set(trialKey(trial), trial);
  }
  const adapters = [...sweep.adapters, ...more.adapters].map((adapter) => JSON.stringify(adapterSchema.parse(adapter)));
  const trials = [...byKey.values()];
  const grids = widenedGrids({ ...sweep, trials });
  return {
    ...sweep,
    grids,
    adapters: [...new Set(adapters)].map((json) => JSON.parse(json)),
    trials: plannedTrials({ ...sweep, grids, trials }).flatMap((trial) => byKey.get(trialKey(trial)) ?? []),
  };
}

/** Adds the trial whose experiment gave these results. */
export function withResults(sweep: Sweep, planned: PlannedTrial, { runs, adapter }: Results): Sweep {
  return withTrials(sweep, { trials: [trialSchema.parse({ ...runs[0], ...planned })], adapters: [adapter] });
}

export interface SweepHooks {
  /** Trains one trial's experiment to its end. Results that were stopped early, or none, end the sweep. */
  train(config: Config, trial: PlannedTrial): Promise<Results | undefined>;
  /** Called with the whole sweep after each trial: the moment to save it. */
  onTrial?(sweep: Sweep): void | Promise<void>;
  shard?: Shard;
  signal?: AbortSignal;
}

/** Trains the pending trials one after another. Give it a saved sweep, and it goes on from there. */
export async function runSweep(from: Sweep, { train, onTrial, shard, signal }: SweepHooks): Promise<Sweep> {
  let sweep = from;
  const tried = new Set<string>();
  while (!signal?.aborted) {
    const planned = pendingTrials(sweep, shard).find((trial) => !tried.has(trialKey(trial)));
    if (!planned) break;
    tried.add(trialKey(planned));
    const results = await train(trialConfig(sweep, planned), planned);
    if (!results || results.runs[0].status === "stopped" || results.runs[0].status === "running") break;
    sweep = withResults(sweep, planned, results);
    await onTrial?.(sweep);
  }
  return sweep;
}
