import { type Spread, spread } from "../results/statistics.ts";
import type { Sweep, Trial } from "./format.ts";
import { type End, hasRoom, valueBeyond } from "./grids.ts";

/** How one setting did over its seeds. It has a loss only if every seed finished. */
export interface Outcome {
  status: "pending" | "finished" | "diverged" | "failed";
  valLoss: Spread | null;
}

export interface SweepPoint extends Outcome {
  value: number;
}

/** One run's loss against the value. */
export interface SweepCurve {
  run: number;
  label: string;
  points: SweepPoint[];
  /** How many trials have gone into this run's tuning. */
  trials: number;
  /** The value with the lowest mean loss among those where every seed finished. */
  best: number | null;
  complete: boolean;
  /** Set once complete, if a better value may lie beyond that end of the grid. */
  edge: End | null;
}

/** The seeds on which every value is trained. */
export function trialSeeds({ config, tuningSeed }: Sweep): number[] {
  return tuningSeed === undefined ? config.training.seeds : [tuningSeed];
}

/** A continual run is judged on all its texts: by the first alone, the run that learns least from the others would win. */
export function trialLoss({ status, valLoss, taskLoss }: Trial): number | undefined {
  return status === "finished" && valLoss !== null ? (taskLoss ?? valLoss) : undefined;
}

export function outcomeOf(trials: Trial[], seeds: number): Outcome {
  const losses = trials.flatMap((trial) => trialLoss(trial) ?? []);
  if (losses.length === seeds) return { status: "finished", valLoss: spread(losses) };
  const status = (["diverged", "failed"] as const).find((bad) => trials.some((trial) => trial.status === bad));
  return { status: status ?? "pending", valLoss: null };
}

function curveOf(sweep: Sweep, run: number, grid: number[]): SweepCurve {
  const { config, option } = sweep;
  const seeds = trialSeeds(sweep);
  const trials = sweep.trials.filter((trial) => trial.run === run && seeds.includes(trial.seed));
  const points = grid.map((value): SweepPoint => {
    const own = trials.filter((trial) => trial.value === value);
    return { value, ...outcomeOf(own, seeds.length) };
  });
  const lowest = Math.min(...points.map(({ valLoss }) => valLoss?.mean ?? Infinity));
  const best = points.find(({ valLoss }) => valLoss?.mean === lowest)?.value ?? null;
  const complete = points.every(({ status }) => status === "finished" || status === "diverged");
  const isOpen = (end: End): boolean =>
    best === grid.at(end === "low" ? 0 : -1) && hasRoom(config.runs[run], option, best, end);
  const edge = (complete && (["low", "high"] as const).find(isOpen)) || null;
  return { run, label: config.runs[run].label, points, trials: trials.length, best, complete, edge };
}

/** A curve for each run that has the option. */
export function sweepCurves(sweep: Sweep): SweepCurve[] {
  return sweep.grids.flatMap((grid, run) => (grid.length > 0 ? curveOf(sweep, run, grid) : []));
}

/** The value that a curve asks for next: past a winner at the edge, or below a grid that all diverged. */
function nextValue({ config, option }: Sweep, { run, points, best, complete, edge }: SweepCurve): number | undefined {
  const end = complete && best === null ? "low" : edge;
  const grid = points.map(({ value }) => value);
  return end ? valueBeyond(config, run, option, grid, end) : undefined;
}

/**
 * Each run's grid, widened as far as its trials so far call for. It depends on nothing but the starting grid and that
 * run's own trials, so it comes out the same however the sweep was split or interrupted.
 */
export function widenedGrids(sweep: Sweep): number[][] {
  return (sweep.startGrids ?? sweep.grids).map((start, run) => {
    let grid = start;
    while (grid.length > 0 && grid.length < (sweep.budget ?? 0)) {
      const next = nextValue(sweep, curveOf(sweep, run, grid));
      if (next === undefined) break;
      grid = [...grid, next].sort((a, b) => a - b);
    }
    return grid;
  });
}

/** What the reader must know before trusting this curve's winner, if anything. */
export function sweepWarning(sweep: Sweep, curve: SweepCurve): string | undefined {
  const { option, budget } = sweep;
  const { label, best, complete, edge } = curve;
  if (!complete || (best !== null && !edge)) return undefined;
  const finding = edge
    ? `${label} is best at the ${edge}est ${option} tried, ${best}: a ${edge}er one may be better.`
    : `${label} diverged at every ${option} tried, and ${sweep.retrain ? "has no result" : "keeps its own"}.`;
  if (nextValue(sweep, curve) === undefined) return `${finding} The next factor of 2 is not allowed.`;
  return budget === undefined
    ? `${finding} With a budget, the grid would widen.`
    : `${finding} The budget of ${budget} values ended there; raise it to go on.`;
}
