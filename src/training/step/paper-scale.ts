import { resolveConfig } from "../../experiment/config/resolve.ts";
import { paperBytes, plannedBytes, type ScaleFigure } from "../../experiment/studies/papers/scale-figure.ts";
import { planConfig } from "./memory-plan.ts";

export interface ScaleRow {
  label: string;
  paperBytes: number;
  plannedBytes: number;
}

/** A paper's memory figure beside the planner's, for its baseline and then its method. */
export function scaleRows(figure: ScaleFigure): ScaleRow[] {
  const config = resolveConfig(figure.config);
  return config.runs.map((run, index) => ({
    label: run.label,
    paperBytes: paperBytes(figure, index),
    plannedBytes: plannedBytes(figure, planConfig(config, run)),
  }));
}
