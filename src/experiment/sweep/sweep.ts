import { InputError } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import type { Config } from "../config/config.ts";
import { integerField, refuseNewer, validate } from "../config/fields.ts";
import { resolveConfig } from "../config/resolve.ts";
import { resolveStoredConfig } from "../results/results.ts";
import { type SweepCurve, sweepCurves } from "./curves.ts";
import { MAX_SEED, SWEEP_VERSION, type Sweep, sweepSchema } from "./format.ts";
import { DEFAULT_POINTS, DEFAULT_WIDENING, planGrids, refusal, type SweepSettings } from "./grids.ts";
import { withTrials } from "./trials.ts";

/** Refuses a budget or a tuning seed that does not fit the rest of the plan. */
function checkPlan({ config, grids, startGrids = grids, budget, tuningSeed, retrain }: Sweep): void {
  const widest = Math.max(...startGrids.map((grid) => grid.length));
  if (budget !== undefined && budget < widest) {
    const message = `A budget of ${budget} is less than the ${widest} values that a run starts with.`;
    throw new InputError([{ path: ["budget"], message }]);
  }
  if (retrain && tuningSeed === undefined) {
    throw new InputError([{ path: ["tuningSeed"], message: "A sweep that trains its winners again needs one." }]);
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

/** The experiment with the best value in each run whose curve is complete. */
export function applyWinners(sweep: Sweep): Config {
  const runs = [...sweep.config.runs];
  for (const { run, best, complete } of sweepCurves(sweep)) {
    if (complete && best !== null)
      runs[run] = { ...runs[run], options: { ...runs[run].options, [sweep.option]: best } };
  }
  return resolveConfig({ ...sweep.config, runs });
}

/** The sweep with a larger budget. It keeps every trial, as a grid widens in the same order under any budget. */
export function withBudget(sweep: Sweep, budget: number): Sweep {
  validate(integerField(1, LIMITS.sweepPoints), budget, ["budget"]);
  const widest = Math.max(...sweep.grids.map((grid) => grid.length));
  if (budget < widest) throw new InputError(`A run already has ${widest} values, which is over a budget of ${budget}.`);
  return withTrials({ ...sweep, budget, startGrids: sweep.startGrids ?? sweep.grids }, sweep);
}

/** A sweep as it is saved: with its curves and the tuned experiment, which readers work out anew. */
export function sweepReport(sweep: Sweep): Sweep & { curves: SweepCurve[]; tuned: Config } {
  // The schema puts the keys in one order, whatever the sweep went through.
  return { ...sweepSchema.parse(sweep), config: sweep.config, curves: sweepCurves(sweep), tuned: applyWinners(sweep) };
}

export function validateSweep(input: unknown): Sweep {
  refuseNewer("sweep file", input, SWEEP_VERSION);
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
