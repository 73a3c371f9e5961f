import { freeLabel } from "../config/runs.ts";
import type { Results } from "../results/results.ts";
import { type Summary, summarize } from "../results/summary.ts";
import { type SweepCurve, sweepCurves } from "../sweep/curves.ts";
import type { Entries } from "./entry.ts";

export interface Leaderboard extends Entries {
  /** A short race of the same runs on an idle machine. */
  times?: Results;
}

export interface LeaderboardRow extends Summary {
  tuning: SweepCurve;
  /** It is the user's, and not a recorded one. */
  own: boolean;
}

/** The rows by rank, with the user's own among them. A recorded row's `index` is that of its run in `results`. */
export function leaderboardRows(board: Leaderboard, own: readonly Entries[] = [], baseline?: number): LeaderboardRow[] {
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
  const times = board.times ? summarize(board.times) : [];
  const all = { config: { ...config, runs }, runs: [board, ...own].flatMap(({ results }) => results.runs) };
  return summarize(all, baseline)
    .map((row): LeaderboardRow => {
      const isOwn = row.index >= config.runs.length;
      const timed = isOwn ? undefined : times.find(({ label }) => label === row.label);
      return {
        ...row,
        stepMs: timed?.stepMs ?? null,
        updateMs: timed?.updateMs ?? null,
        tuning: curves[row.index],
        own: isOwn,
      };
    })
    .toSorted((a, b) => (a.rank ?? runs.length + 1) - (b.rank ?? runs.length + 1));
}
