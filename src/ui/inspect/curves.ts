import { formatCount } from "../../common/format.ts";
import type { RunResult } from "../../experiment/results/results.ts";
import type { ChartAxis } from "../chart/axis.ts";
import type { Curve } from "../chart/layout.ts";
import type { Point } from "../chart/trace.ts";
import type { Entry } from "../state/entries.ts";

export const INSPECT_GROUP = "inspect";

export function stepAxis(steps: number): ChartAxis {
  return { label: "Step", format: formatCount, unit: "whole", include: [0, steps] };
}

/** A curve, with its seeds' band, for each run in sight that has any points. */
export function curvesBy(
  entries: Entry[],
  pointsOf: (result: RunResult) => readonly Point[] | undefined,
  dots = false,
): Curve[] {
  return entries.flatMap(({ id, look, run, seeds, hidden }) => {
    const series = seeds
      .filter(({ status }) => status !== "diverged")
      .map((result) => pointsOf(result)?.filter(([, y]) => Number.isFinite(y)) ?? [])
      .filter((points) => points.length > 0);
    return hidden || series.length === 0 ? [] : [{ id, look, label: run.label, series, dots }];
  });
}
