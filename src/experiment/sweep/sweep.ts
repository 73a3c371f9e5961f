import { z } from "zod";
import { InputError } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import type { Config } from "../config/config.ts";
import { refuseNewer, validate } from "../config/fields.ts";
import { resolveConfig } from "../config/resolve.ts";
import { adapterSchema, type Results, resolveStoredConfig, runResultSchema } from "../results/results.ts";
import { type Spread, spread } from "../results/statistics.ts";
import { hasRoom, planGrids, refusal, type SweepSettings } from "./grids.ts";
import { dealt, type Shard, WHOLE } from "./shard.ts";

export const SWEEP_VERSION = 1;

// No timings: a sweep's file is the same however it was split or interrupted.
const trialSchema = z.object({
  run: z.int().min(0).describe("An index into the config's runs."),
  value: z.number(),
  ...runResultSchema.pick({ seed: true, status: true, reason: true, valLoss: true, memory: true }).shape,
});

export const sweepSchema = z.object({
  version: z.literal(SWEEP_VERSION),
  kind: z.literal("sweep"),
  config: z.unknown(),
  option: z.string(),
  grids: z.array(z.array(z.number()).max(LIMITS.sweepPoints)).describe("For each run, the values to try."),
  adapters: z.array(adapterSchema),
  trials: z.array(trialSchema).describe("Those done so far, by run, value and seed."),
});

export type Trial = z.output<typeof trialSchema>;
export type PlannedTrial = Pick<Trial, "run" | "value" | "seed">;
export interface Sweep extends z.output<typeof sweepSchema> {
  config: Config;
}

/** One run's loss against the value. */
export interface SweepCurve {
  run: number;
  label: string;
  points: { value: number; status: "pending" | "finished" | "diverged" | "failed"; valLoss: Spread | null }[];
  /** The value with the lowest mean loss among those where every seed finished. */
  best: number | null;
  complete: boolean;
  /** Set once complete, if a better value may lie beyond that end of the grid. */
  edge: "low" | "high" | null;
}

const keyOf = ({ run, value, seed }: PlannedTrial): string => `${run} ${value} ${seed}`;
const isSettled = ({ status }: Trial): boolean => status === "finished" || status === "diverged";

export function planSweep(config: Config, settings: SweepSettings = {}): Sweep {
  const { option = "lr" } = settings;
  return {
    version: SWEEP_VERSION,
    kind: "sweep",
    config,
    option,
    grids: planGrids(config, settings),
    adapters: [],
    trials: [],
  };
}

export function plannedTrials({ config, grids }: Sweep): PlannedTrial[] {
  return grids.flatMap((grid, run) =>
    grid.flatMap((value) => config.training.seeds.map((seed) => ({ run, value, seed }))),
  );
}

/** What this shard has yet to train. A failed trial is tried again; a diverged one is a result. */
export function pendingTrials(sweep: Sweep, shard: Shard = WHOLE): PlannedTrial[] {
  const done = new Set(sweep.trials.filter(isSettled).map(keyOf));
  return dealt(plannedTrials(sweep), shard).filter((trial) => !done.has(keyOf(trial)));
}

/** The experiment of one trial. Diagnostics are off, as they change no loss. */
export function trialConfig({ config, option }: Sweep, { run, value, seed }: PlannedTrial): Config {
  const own = config.runs[run];
  return resolveConfig({
    ...config,
    training: { ...config.training, seeds: [seed] },
    diagnostics: { stableRank: false, spectra: false, probes: false, compression: false },
    runs: [{ ...own, options: { ...own.options, [option]: value } }],
  });
}

/** Adds the trials and adapters of `more`. A settled trial is never replaced. */
export function withTrials(sweep: Sweep, more: Pick<Sweep, "trials" | "adapters">): Sweep {
  const byKey = new Map<string, Trial>();
  for (const trial of [...sweep.trials, ...more.trials]) {
    const earlier = byKey.get(keyOf(trial));
    if (!earlier || !isSettled(earlier)) byKey.set(keyOf(trial), trial);
  }
  const adapters = [...sweep.adapters, ...more.adapters].map((adapter) => JSON.stringify(adapterSchema.parse(adapter)));
  return {
    ...sweep,
    adapters: [...new Set(adapters)].map((json) => JSON.parse(json)),
    trials: plannedTrials(sweep).flatMap((trial) => byKey.get(keyOf(trial)) ?? []),
  };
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
  for (const planned of pendingTrials(from, shard)) {
    if (signal?.aborted) break;
    const results = await train(trialConfig(sweep, planned), planned);
    if (!results || results.runs[0].status === "stopped" || results.runs[0].status === "running") break;
    const { runs, adapter } = results;
    sweep = withTrials(sweep, { trials: [trialSchema.parse({ ...runs[0], ...planned })], adapters: [adapter] });
    await onTrial?.(sweep);
  }
  return sweep;
}

function curveOf({ config, option, grids, trials }: Sweep, run: number): SweepCurve {
  const points = grids[run].map((value): SweepCurve["points"][number] => {
    const seeds = trials.filter((trial) => trial.run === run && trial.value === value);
    const losses = seeds.flatMap(({ status, valLoss }) => (status === "finished" && valLoss !== null ? valLoss : []));
    if (losses.length === config.training.seeds.length) return { value, status: "finished", valLoss: spread(losses) };
    const status = (["diverged", "failed"] as const).find((bad) => seeds.some((trial) => trial.status === bad));
    return { value, status: status ?? "pending", valLoss: null };
  });
  const lowest = Math.min(...points.map(({ valLoss }) => valLoss?.mean ?? Infinity));
  const at = points.findIndex(({ valLoss }) => valLoss?.mean === lowest);
  const complete = points.every(({ status }) => status === "finished" || status === "diverged");
  const best = at < 0 ? null : points[at].value;
  const end = at === 0 ? "low" : at === points.length - 1 ? "high" : null;
  const edge = complete && best !== null && end && hasRoom(config.runs[run], option, best, end) ? end : null;
  return { run, label: config.runs[run].label, points, best, complete, edge };
}

/** A curve for each run that has the option. */
export function sweepCurves(sweep: Sweep): SweepCurve[] {
  return sweep.grids.flatMap((grid, run) => (grid.length > 0 ? curveOf(sweep, run) : []));
}

/** What the reader must know before trusting this curve's winner, if anything. */
export function sweepWarning({ label, best, complete, edge }: SweepCurve, option: string): string | undefined {
  if (complete && best === null) return `${label} diverged at every ${option} tried, and keeps its own.`;
  if (!edge) return undefined;
  return `${label} is best at the ${edge}est ${option} tried, ${best}: a ${edge}er one may be better. Apply it and sweep again.`;
}

/** The experiment with the best value in each run whose curve is complete. */
export function applyWinners(sweep: Sweep): Config {
  const runs = [...sweep.config.runs];
  for (const { run, best, complete } of sweepCurves(sweep)) {
    if (complete && best !== null)
      runs[run] = { ...runs[run], options: { ...runs[run].options, [sweep.option]: best } };
  }
  return resolveConfig({ ...sweep.config, runs });
}

/** Whether two sweeps try the same things, so that one's trials count for the other. */
export function samePlan(a: Sweep, b: Sweep): boolean {
  const plan = ({ config, option, grids }: Sweep): string => JSON.stringify([config, option, grids]);
  return plan(a) === plan(b);
}

/** A sweep as it is saved: with its curves and the tuned experiment, which readers work out anew. */
export function sweepReport(sweep: Sweep): Sweep & { curves: SweepCurve[]; tuned: Config } {
  return { ...sweep, curves: sweepCurves(sweep), tuned: applyWinners(sweep) };
}

export const isSweep = (input: unknown): boolean => (input as { kind?: unknown } | null)?.kind === "sweep";

export function validateSweep(input: unknown): Sweep {
  refuseNewer("sweep file", input, SWEEP_VERSION);
  if (!isSweep(input)) throw new InputError('This is not a sweep file. "optiscope sweep --out" writes one.');
  const parsed = validate(sweepSchema, input);
  const config = resolveStoredConfig(parsed.config);
  const fits = (grid: number[], run: number): boolean =>
    grid.every((value) => !refusal(config, run, parsed.option, value));
  if (parsed.grids.length !== config.runs.length || !parsed.grids.every(fits)) {
    throw new InputError([{ path: ["grids"], message: "These values do not fit the config's runs." }]);
  }
  return withTrials({ ...parsed, config, trials: [] }, parsed);
}
