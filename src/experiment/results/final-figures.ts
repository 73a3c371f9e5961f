import type { RunResult, Series } from "./results.ts";
import { mean } from "./statistics.ts";

/** The share of the attention and MLP weights' numbers that is removed for `compressedLoss`. */
export const COMPRESSED_SHARE = 0.6;

type FinalFigures = Pick<
  RunResult,
  "meanState" | "stableRank" | "compressedLoss" | "taskLoss" | "taskAccuracy" | "backwardTransfer"
>;

/** Over all steps, of a curve of plateaus: each point gives the value since the point before it. */
function meanLevel(series: Series): number | undefined {
  const total = series.reduce((sum, [step, value], i) => sum + value * (step - (series[i - 1]?.[0] ?? 0)), 0);
  return series.length > 0 ? Math.round(total / series[series.length - 1][0]) : undefined;
}

/** The single numbers that sum up a finished run's curves and grids, so that two runs can be compared by a key. */
export function finalFigures({ series, compression, continual }: RunResult): FinalFigures {
  const losses = continual?.loss.at(-1);
  const figures: FinalFigures = {
    meanState: meanLevel(series.optimizerState),
    stableRank: series.stableRank.at(-1)?.[1],
    compressedLoss: compression?.truncated[compression.ratios.indexOf(COMPRESSED_SHARE)] ?? undefined,
    taskLoss: losses && mean(losses),
    taskAccuracy: continual?.acc,
    backwardTransfer: continual?.bwt,
  };
  return Object.fromEntries(Object.entries(figures).filter(([, value]) => value !== undefined));
}
