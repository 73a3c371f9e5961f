import { InputError, quote } from "../../common/errors.ts";
import type { OptionValue } from "../../methods/options.ts";
import type { Config } from "../config/config.ts";
import { refuseNewer, validate } from "../config/fields.ts";
import { keyOf } from "../config/identity.ts";
import { resolveConfig } from "../config/resolve.ts";
import { resolveStoredConfig } from "../results/results.ts";
import { type Spread, spread } from "../results/statistics.ts";
import { type Outcome, outcomeOf, type SweepCurve, sweepCurves } from "./curves.ts";
import { LADDER_VERSION, type Ladder, ladderSchema, type Rung, type Sweep, sweepSchema, type Trial } from "./format.ts";
import type { SweepSettings } from "./grids.ts";
import { ladderLabels, planRungs } from "./rungs.ts";
import { applyWinners, planSweep, unreportedSeed, validateSweep } from "./sweep.ts";

/** Fewer than a sweep starts with, since a ladder has many grids, and they widen where they must. */
export const LADDER_POINTS = 3;

/** `points`, `budget` and `tuningSeed` are those of the learning rate's sweep. */
interface LadderSettings extends Pick<SweepSettings, "points" | "budget" | "tuningSeed"> {
  option: string;
  /** As they were typed, or as a config stores them. */
  values?: OptionValue[];
}

/** A rung, and how its best learning rate did on the config's seeds. */
export interface LadderPoint extends Rung, Outcome {
  /** The run's name, without the value. */
  label: string;
  lr: number | null;
  edge: SweepCurve["edge"];
  /** How many trials went into choosing the rate. */
  trials: number;
  /** Only with examples, and only if every seed finished. */
  accuracy?: Spread;
  /** Bytes, in the seed that needed most. */
  optimizerState: number | null;
  peak: number | null;
}

export function planLadder(config: Config, settings: LadderSettings): Ladder {
  const { option, points = LADDER_POINTS, budget, tuningSeed = unreportedSeed(config) } = settings;
  const { values, rungs, runs } = planRungs(config, option, settings.values);
  const sweep = planSweep(resolveConfig({ ...config, runs }), { points, budget, tuningSeed });
  const untuned = sweep.grids.findIndex((grid) => grid.length === 0);
  if (untuned >= 0) throw new InputError(`${quote(runs[untuned].label)} has no learning rate to tune.`);
  return { version: LADDER_VERSION, kind: "ladder", config, option, values, rungs, sweep: { ...sweep, retrain: true } };
}

/** The trials of a rung's winner on the config's seeds: the only ones that a ladder reports. */
export function reportedTrials({ sweep }: Ladder, rung: number): Trial[] {
  return sweep.trials.filter(({ run, seed }) => run === rung && seed !== sweep.tuningSeed);
}

/** A point for each rung, in their order. */
export function ladderPoints(ladder: Ladder): LadderPoint[] {
  const { config, rungs, sweep } = ladder;
  const labels = ladderLabels(ladder);
  return sweepCurves(sweep).map(({ run: rung, points, best, complete, edge, trials }): LadderPoint => {
    const reported = reportedTrials(ladder, rung);
    const outcome = outcomeOf(reported, config.training.seeds.length);
    const failed = points.some(({ status }) => status === "failed");
    const status = failed ? "failed" : complete && best === null ? "diverged" : outcome.status;
    const bytes = (key: "optimizerState" | "peak"): number | null =>
      status === "finished" ? Math.max(...reported.map(({ memory }) => memory[key])) : null;
    const { run, value } = rungs[rung];
    const label = labels[run];
    const lr = complete ? best : null;
    return {
      run,
      label,
      value,
      lr,
      edge,
      trials,
      ...outcome,
      status,
      accuracy: (status === "finished" && spread(reported.flatMap(({ accuracy }) => accuracy ?? []))) || undefined,
      optimizerState: bytes("optimizerState"),
      peak: bytes("peak"),
    };
  });
}

/** Says which other options change along the ladder, because their defaults depend on its option. */
export function followerNotes(ladder: Ladder): string[] {
  const { config, option, rungs, sweep } = ladder;
  const labels = ladderLabels(ladder);
  return config.runs.flatMap(({ options }, run) => {
    const own = sweep.config.runs.filter((_, rung) => rungs[rung].run === run);
    return Object.keys(options).flatMap((name) => {
      const values = own.map((rung) => rung.options[name]);
      if (name === option || name === "lr" || values.every((value) => value === options[name])) return [];
      return `The ${name} of ${labels[run]} is at its default, and so follows ${option}: ${values.join(", ")}.`;
    });
  });
}

/** A ladder as it is saved: with its points, and an experiment of the tuned rungs, which readers work out anew. */
export function ladderReport(ladder: Ladder): object {
  const { sweep } = ladder;
  return { ...ladder, sweep: sweepSchema.parse(sweep), points: ladderPoints(ladder), tuned: applyWinners(sweep) };
}

function storedSweep(input: unknown): Sweep {
  try {
    return validateSweep(input);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problems.map(({ path, message }) => ({ path: ["sweep", ...path], message })));
  }
}

export function validateLadder(input: unknown): Ladder {
  refuseNewer("ladder file", input, LADDER_VERSION);
  const parsed = validate(ladderSchema, input);
  const config = resolveStoredConfig(parsed.config);
  const sweep = storedSweep(parsed.sweep);
  const { rungs, values } = parsed;
  const fits = ({ run, value }: Rung, rung: number): boolean =>
    config.runs[run]?.method === sweep.config.runs[rung].method &&
    (value === null || values.includes(value)) &&
    sweep.grids[rung].length > 0;
  if (rungs.length !== sweep.config.runs.length || !rungs.every(fits)) {
    throw new InputError([{ path: ["rungs"], message: "These do not fit the runs of the config and of the sweep." }]);
  }
  if (
    !sweep.retrain ||
    sweep.option !== "lr" ||
    keyOf({ ...config, runs: [] }) !== keyOf({ ...sweep.config, runs: [] })
  ) {
    throw new InputError([{ path: ["sweep"], message: "This is not the sweep of this ladder's learning rates." }]);
  }
  return { ...parsed, config, sweep };
}
