import { z } from "zod";
import { InputError } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import type { Config } from "../config/config.ts";
import { integerField, refuseNewer, validate } from "../config/fields.ts";
import { keyOf } from "../config/identity.ts";
import { resolveConfig } from "../config/resolve.ts";
import { adapterSchema, type Results, resolveStoredConfig, runResultSchema } from "../results/results.ts";
import { type SweepCurve, sweepCurves, trialSeeds, widenedGrids } from "./curves.ts";
import { DEFAULT_POINTS, DEFAULT_WIDENING, planGrids, refusal, type SweepSettings } from "./grids.ts";
import { dealt, type Shard, WHOLE } from "./shard.ts";

export const SWEEP_VERSION = 1;
const MAX_SEED = 2 ** 32 - 1;

// No timings: a sweep's file is the same however it was split or interrupted.
const trialSchema = z.object({
  run: z.int().min(0).describe("An index into the config's runs."),
  value: z.number(),
  ...runResultSchema.pick({ seed: true, status: true, reason: true, valLoss: true, memory: true }).shape,
});

const gridsSchema = z.array(z.array(z.number()).max(LIMITS.sweepPoints));

export const sweepSchema = z.object({
  version: z.literal(SWEEP_VERSION),
  kind: z.literal("sweep"),
  config: z.unknown(),
  option: z.string(),
  budget: z
    .int()
    .min(1)
    .max(LIMITS.sweepPoints)
    .optional()
    .describe("The most values that a run may try. Without it, no grid widens."),
  tuningSeed: z
    .int()
    .min(0)
    .max(MAX_SEED)
    .optional()
    .describe("The seed of all trials. Without it, they use the config's seeds."),
  startGrids: gridsSchema.optional().describe("With a budget: the grids before any widening."),
  grids: gridsSchema.describe("For each run, the values to try."),
  adapters: z.array(adapterSchema),
  trials: z.array(trialSchema).describe("Those done so far, by run, value and seed."),
});

export type Trial = z.output<typeof trialSchema>;
export type PlannedTrial = Pick<Trial, "run" | "value" | "seed">;
export interface Sweep extends z.output<typeof sweepSchema> {
  config: Config;
}

const trialKey = ({ run, value, seed }: PlannedTrial): string => `${run} ${value} ${seed}`;
const isSettled = ({ status }: Trial): boolean => status === "finished" || status === "diverged";

/** Refuses a budget or a tuning seed that does not fit the rest of the plan. */
function checkPlan({ config, grids, startGrids = grids, budget, tuningSeed }: Sweep): void {
  const widest = Math.max(...startGrids.map((grid) => grid.length));
  if (budget !== undefined && budget < widest) {
    const message = `A budget of ${budget} is less than the ${widest} values that a run starts with.`;
    throw new InputError([{ path: ["budget"], message }]);
  }
  if (tuningSeed !== undefined && config.training.seeds.includes(tuningSeed)) {
    throw new InputError(
      `The tuning seed, ${tuningSeed}, is one of the seeds that the experiment reports. Choose another, such as ${unreportedSeed(config)}.`,
    );
  }
}

/** The lowest seed that the experiment does not report. */
export function unreportedSeed({ training }: Config): number {
  let seed = 0;
  while (training.seeds.includes(seed)) seed++;
  return seed;
}

export function planSweep(config: Config, settings: SweepSettings = {}): Sweep {
  const { option = "lr", points = DEFAULT_POINTS, values, tuningSeed } = settings;
  const grids = planGrids(config, settings);
  const budget = settings.budget ?? (values ? undefined : Math.min(points + DEFAULT_WIDENING, LIMITS.sweepPoints));
  if (budget !== undefined) validate(integerField(1, LIMITS.sweepPoints), budget, ["budget"]);
  if (tuningSeed !== undefined) validate(integerField(0, MAX_SEED), tuningSeed, ["tuningSeed"]);
  const startGrids = budget === undefined ? undefined : grids;
  const sweep: Sweep = {
    version: SWEEP_VERSION,
    kind: "sweep",
    config,
    option,
    budget,
    tuningSeed,
    startGrids,
    grids,
    adapters: [],
    trials: [],
  };
  checkPlan(sweep);
  return sweep;
}

/** The trials that the grids hold so far. Widening may add more. */
export function plannedTrials(sweep: Sweep): PlannedTrial[] {
  return sweep.grids.flatMap((grid, run) =>
    grid.flatMap((value) => trialSeeds(sweep).map((seed) => ({ run, value, seed }))),
  );
}

/** A grid that may widen stays on one machine, since its next value depends on all its trials. */
function trialsOfShard(sweep: Sweep, shard: Shard): PlannedTrial[] {
  const { grids, startGrids = grids, budget = 0 } = sweep;
  const swept = [...grids.keys()].filter((run) => grids[run].length > 0);
  if (swept.every((run) => startGrids[run].length >= budget)) return dealt(plannedTrials(sweep), shard);
  const own = dealt(swept, shard);
  return plannedTrials(sweep).filter(({ run }) => own.includes(run));
}

/** What this shard has yet to train. A failed trial is tried again; a diverged one is a result. */
export function pendingTrials(sweep: Sweep, shard: Shard = WHOLE): PlannedTrial[] {
  const done = new Set(sweep.trials.filter(isSettled).map(trialKey));
  return trialsOfShard(sweep, shard).filter((trial) => !done.has(trialKey(trial)));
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
    const earlier = byKey.get(trialKey(trial));
    if (!earlier || !isSettled(earlier)) byKey.set(trialKey(trial), trial);
  }
  const adapters = [...sweep.adapters, ...more.adapters].map((adapter) => JSON.stringify(adapterSchema.parse(adapter)));
  const grids = widenedGrids({ ...sweep, trials: [...byKey.values()] });
  return {
    ...sweep,
    grids,
    adapters: [...new Set(adapters)].map((json) => JSON.parse(json)),
    trials: plannedTrials({ ...sweep, grids }).flatMap((trial) => byKey.get(trialKey(trial)) ?? []),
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
  const tried = new Set<string>();
  while (!signal?.aborted) {
    const planned = pendingTrials(sweep, shard).find((trial) => !tried.has(trialKey(trial)));
    if (!planned) break;
    tried.add(trialKey(planned));
    const results = await train(trialConfig(sweep, planned), planned);
    if (!results || results.runs[0].status === "stopped" || results.runs[0].status === "running") break;
    const { runs, adapter } = results;
    sweep = withTrials(sweep, { trials: [trialSchema.parse({ ...runs[0], ...planned })], adapters: [adapter] });
    await onTrial?.(sweep);
  }
  return sweep;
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

/** What a sweep sets out to try, without what it has found. */
export function planOf({ config, option, grids, startGrids = grids, budget, tuningSeed }: Sweep): object {
  return { config, option, grids: startGrids, tuningSeed, budget };
}

/** Whether two sweeps try the same things, so that one's trials count for the other. */
export function samePlan(a: Sweep, b: Sweep): boolean {
  return keyOf(planOf(a)) === keyOf(planOf(b));
}

/** The sweep with a larger budget. It keeps every trial, as a grid widens in the same order under any budget. */
export function withBudget(sweep: Sweep, budget: number): Sweep {
  validate(integerField(1, LIMITS.sweepPoints), budget, ["budget"]);
  const widest = Math.max(...sweep.grids.map((grid) => grid.length));
  if (budget < widest) throw new InputError(`A run already has ${widest} values, which is over a budget of ${budget}.`);
  const { version, kind, config, option, tuningSeed, grids, startGrids = grids } = sweep;
  return withTrials(
    { version, kind, config, option, budget, tuningSeed, startGrids, grids, adapters: [], trials: [] },
    sweep,
  );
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
  for (const key of ["grids", "startGrids"] as const) {
    const grids = parsed[key];
    if (grids && (grids.length !== config.runs.length || !grids.every(fits))) {
      throw new InputError([{ path: [key], message: "These values do not fit the config's runs." }]);
    }
  }
  const sweep = { ...parsed, config };
  checkPlan(sweep);
  return sweep.budget === undefined ? withTrials({ ...sweep, trials: [] }, sweep) : withBudget(sweep, sweep.budget);
}
