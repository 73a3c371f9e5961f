import { METHODS } from "../../methods/registry.ts";
import type { Config } from "../config/config.ts";
import { resolveConfig } from "../config/resolve.ts";
import { SHORT_DIGITS } from "../results/check.ts";
import type { Results, RunResult } from "../results/results.ts";
import { TWO_RATES_LABEL } from "../results/summary.ts";

/** Every method at its defaults, and the baseline that most of them have to beat. */
export function leaderboardConfig(): Config {
  const names = METHODS.flatMap(({ id }) => (id === "adamw" ? [id, TWO_RATES_LABEL] : id));
  return resolveConfig({ preset: "nano", training: { seeds: [1, 2, 3] }, runs: names.map((method) => ({ method })) });
}

/** Results small enough to ship with the page: no curves per matrix, and six digits in the others. */
export function slimmed(results: Results): Results {
  const round = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(SHORT_DIGITS)));
  const runs = results.runs.map(({ matrices: _, probes: __, ...run }): RunResult => {
    const series = Object.entries(run.series).map(([name, points]) => [
      name,
      points?.map(([step, value]) => [step, round(value)]),
    ]);
    return { ...run, valLoss: run.valLoss && round(run.valLoss), series: Object.fromEntries(series) };
  });
  return { ...results, runs };
}
