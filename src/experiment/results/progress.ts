import type { Results, RunResult } from "./results.ts";

type Runs = Pick<Results, "config" | "runs">;

export const hasEnded = ({ status }: RunResult): boolean => status !== "running" && status !== "stopped";

export const stepsOf = (result: RunResult): number => result.steps ?? result.series.trainLoss.at(-1)?.[0] ?? 0;

/** Summed over runs and seeds. A run that ended early counts in full. */
export function stepsDone({ config, runs }: Runs): number {
  return runs.reduce((sum, run) => sum + (hasEnded(run) ? config.training.steps : stepsOf(run)), 0);
}

/** The share of a race's steps that is done. It is short of 1 until the last evaluation is in. */
export function progressOf(results: Runs): number {
  const total = results.runs.length * results.config.training.steps;
  return Math.min(stepsDone(results), results.runs.every(hasEnded) ? total : total - 0.5) / total;
}

/** Results as a file or the history keeps them, where nothing is running. */
export function asStopped(results: Results): Results {
  const runs = results.runs.map(
    (run): RunResult => (run.status === "running" ? { ...run, status: "stopped", reason: "It was interrupted." } : run),
  );
  return { ...results, runs };
}
