import type { RunResult } from "./results.ts";
import { mean, type Spread, spread } from "./statistics.ts";

type Continual = NonNullable<RunResult["continual"]>;
export type Quantity = "accuracy" | "loss";

/** ACC: the mean over the tasks so far, after the latest. */
function average(grid: number[][]): number {
  return mean(grid[grid.length - 1]);
}

/** BWT: how far the earlier tasks have moved, on average, since each was learned. One task has none. */
function backwardTransfer(grid: number[][]): number | undefined {
  const earlier = grid[grid.length - 1].slice(0, -1);
  return earlier.length > 0 ? mean(earlier.map((value, task) => value - grid[task][task])) : undefined;
}

/** The grids with the scores after one more task. */
export function withRow(before: Continual, row: Record<Quantity, number>[]): Continual {
  const grown = (quantity: Quantity): number[][] => [
    ...before[quantity].slice(0, row.length - 1),
    row.map((score) => score[quantity]),
  ];
  const accuracy = grown("accuracy");
  const bwt = backwardTransfer(accuracy);
  return { ...before, loss: grown("loss"), accuracy, acc: average(accuracy), ...(bwt !== undefined && { bwt }) };
}

/** One run's grid over its seeds. */
export interface GridSummary {
  tasks: string[];
  /** Means, for the rows that every seed has. */
  grid: number[][];
  acc: Spread;
  bwt: Spread | null;
}

/** Gives nothing for a run on one text, or until each seed that has a grid has a row of it. */
export function summarizeGrid(seeds: readonly RunResult[], quantity: Quantity): GridSummary | undefined {
  const all = seeds.flatMap(({ continual }) => continual ?? []);
  const rows = Math.min(...all.map((continual) => continual[quantity].length));
  if (all.length === 0 || rows === 0) return undefined;
  const grids = all.map((continual) => continual[quantity].slice(0, rows));
  return {
    tasks: all[0].tasks,
    grid: grids[0].map((row, j) => row.map((_, i) => mean(grids.map((grid) => grid[j][i])))),
    acc: spread(grids.map(average)) as Spread,
    bwt: spread(grids.flatMap((grid) => backwardTransfer(grid) ?? [])),
  };
}

/** An accuracy in percent, or a loss in nats. A change has its sign. */
export function formatScore(value: number, quantity: Quantity, isChange = false): string {
  const digits = quantity === "accuracy" ? (100 * Math.abs(value)).toFixed(1) : Math.abs(value).toFixed(3);
  return isChange && Number(digits) !== 0 ? `${value < 0 ? "−" : "+"}${digits}` : digits;
}

export function formatScores(scores: Spread | null, quantity: Quantity, isChange = false): string {
  if (!scores) return "–";
  const centre = formatScore(scores.mean, quantity, isChange);
  return scores.sd === null ? centre : `${centre} ± ${formatScore(scores.sd, quantity)}`;
}

export const GRID_NOTE =
  "ACC is the mean of a grid's last row. BWT is the mean change of the earlier tasks since each was learned: " +
  "forgetting lowers an accuracy and raises a loss. The validation loss of these runs is that of the first text.";
