import type { Config } from "../../src/experiment/config/config.ts";
import type { Results, RunResult } from "../../src/experiment/results/results.ts";

export const MEMORY = {
  weights: 400,
  gradients: 400,
  optimizerState: 800,
  activations: 1000,
  workspace: 0,
  peak: 2600,
};

export function finished(seed: number, figures: Partial<RunResult>): RunResult {
  return {
    label: "Run",
    method: "adamw",
    seed,
    status: "finished",
    valLoss: 2,
    stepMs: null,
    dispatchesPerStep: 1,
    memory: MEMORY,
    series: { trainLoss: [], valLoss: [], stableRank: [], optimizerState: [] },
    ...figures,
  };
}

/** Stands in for training: each run and seed of the config gets the figures that `figuresOf` gives it. */
export function pretend(
  config: Config,
  figuresOf: (run: Config["runs"][number], seed: number) => Partial<RunResult>,
): Results {
  const runs = config.runs.flatMap((run) =>
    config.training.seeds.map((seed) =>
      finished(seed, { label: run.label, method: run.method, ...figuresOf(run, seed) }),
    ),
  );
  const adapter = { vendor: "test", architecture: "", software: true };
  return { version: 1, config, adapter, data: { tokens: 1, vocabulary: 2 }, runs };
}
