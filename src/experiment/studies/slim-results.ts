import { SHORT_DIGITS } from "../results/check.ts";
import type { Results, RunResult, Series } from "../results/results.ts";

const round = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(SHORT_DIGITS)));

function shortened(points: Series): Series {
  const inPlateau = (value: number, i: number): boolean => points[i - 1]?.[1] === value && points[i + 1]?.[1] === value;
  return points.filter(([, value], i) => !inPlateau(value, i)).map(([step, value]) => [step, round(value)]);
}

/** Results small enough to ship with the page: no curves per matrix, six digits in the others, and a plateau as its ends. */
export function slimmed(results: Results): Results {
  const runs = results.runs.map(({ matrices: _, probes: __, ...run }): RunResult => {
    const series = Object.entries(run.series).map(([name, points]) => [name, points && shortened(points)]);
    return { ...run, valLoss: run.valLoss && round(run.valLoss), series: Object.fromEntries(series) };
  });
  return { ...results, runs };
}

/** For runs that trained beside other work, whose times mean nothing. */
export function withoutTimes(results: Results): Results {
  const runs = results.runs.map(({ modelMs: _, updateMs: __, series, ...run }): RunResult => {
    return { ...run, stepMs: null, series: { ...series, elapsedMs: undefined } };
  });
  return { ...results, runs };
}
