import type { Series } from "./results.ts";

export interface Spread {
  mean: number;
  /** The sample deviation; null for a single value. */
  sd: number | null;
}

export interface BandPoint {
  step: number;
  mean: number;
  low: number;
  high: number;
}

/** Student's t for a two-sided 95% interval, at 1, 2, … degrees of freedom. */
const T_95 = [
  12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.16, 2.145, 2.131, 2.12, 2.11,
  2.101, 2.093, 2.086, 2.08, 2.074, 2.069, 2.064, 2.06, 2.056, 2.052, 2.048, 2.045, 2.042, 2.04,
];

export const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0) / values.length;

export function known(values: readonly (number | null | undefined)[]): number[] {
  return values.filter((value) => typeof value === "number");
}

export function spread(values: readonly number[]): Spread | null {
  if (values.length === 0) return null;
  const centre = mean(values);
  const squares = values.reduce((sum, value) => sum + (value - centre) ** 2, 0);
  return { mean: centre, sd: values.length > 1 ? Math.sqrt(squares / (values.length - 1)) : null };
}

/** Half the width of the 95% confidence interval of the mean; null for a single value. */
export function margin(values: readonly number[]): number | null {
  const sd = spread(values)?.sd ?? null;
  return sd === null ? null : (T_95[Math.min(values.length - 2, T_95.length - 1)] * sd) / Math.sqrt(values.length);
}

/** The values of several series at each step that all of them have. */
export function aligned(curves: readonly Series[]): [step: number, values: number[]][] {
  const byStep = curves.map((curve) => new Map(curve));
  return (curves[0] ?? [])
    .filter(([step]) => byStep.every((curve) => curve.has(step)))
    .map(([step]) => [step, byStep.map((curve) => curve.get(step) as number)]);
}

/** The mean of a run's seeds, between the lowest and the highest. */
export function band(curves: readonly Series[]): BandPoint[] {
  return aligned(curves).map(([step, values]) => ({
    step,
    mean: mean(values),
    low: Math.min(...values),
    high: Math.max(...values),
  }));
}
