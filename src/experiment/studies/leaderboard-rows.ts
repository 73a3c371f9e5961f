import { freeLabel } from "../config/runs.ts";
import { type Summary, summarize } from "../results/summary.ts";
import { type SweepCurve, sweepCurves } from "../sweep/curves.ts";
import type { Entries } from "./entry.ts";

export interface LeaderboardRow extends Summary {
  tuning: SweepCurve;
  /** It is the user's, and not a recorded one. */
  own: boolean;
}

/** The rows by rank, with the user's own among them. A recorded row's `index` is that of its run in `results`. */
export function leaderboardRows(board: Entries, own: readonly Entries[] = [], baseline?: number): LeaderboardRow[] {
  const { config } = board.results;
  const runs = [...config.runs];
  for (const [run] of own.map(({ results }) => results.config.runs)) {
    runs.push({
      ...run,
      label: freeLabel(
        run.label,
        runs.map(({ label }) => label),
      ),
    });
  }
  const recorded = sweepCurves(board.sweep);
  const curves = [
    ...config.runs.map(({ label }) => recorded.find((curve) => curve.label === label) as SweepCurve),
    ...own.flatMap(({ sweep }) => sweepCurves(sweep)),
  ];
  const all = { config: { ...config, runs }, runs: [board, ...own].flatMap(({ results }) => results.runs) };
  return summarize(all, baseline)
    .map((row): LeaderboardRow => ({ ...row, tuning: curves[row.index], own: row.index >= config.runs.length }))
    .toSorted((a, b) => (a.rank ?? runs.length + 1) - (b.rank ?? runs.length + 1));
}
