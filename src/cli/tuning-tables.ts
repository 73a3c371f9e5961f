import { sweepCurves, sweepWarning } from "../experiment/sweep/curves.ts";
import { pendingTrials, plannedTrials, type Sweep } from "../experiment/sweep/sweep.ts";
import { loss } from "./tables.ts";
import { table } from "./terminal.ts";

const PLOT_WIDTH = 20;

/** Each run's loss against the value, with a bar for how far it lies above that run's best. */
export function sweepTable(sweep: Sweep): string {
  const curves = sweepCurves(sweep);
  const cells = curves.flatMap(({ label, points, best, complete }) => {
    const losses = points.flatMap(({ valLoss }) => valLoss?.mean ?? []);
    const [low, high] = [Math.min(...losses), Math.max(...losses)];
    return points.map(({ value, status, valLoss }, at) => {
      const bar = valLoss ? "#".repeat(Math.ceil((PLOT_WIDTH * (valLoss.mean - low)) / (high - low || 1))) : "";
      const winner = complete ? "best" : "best so far";
      return [at === 0 ? label : "", String(value), valLoss ? loss(valLoss) : status, value === best ? winner : bar];
    });
  });
  const left = pendingTrials(sweep).length;
  const unswept = sweep.config.runs.filter((_, run) => sweep.grids[run].length === 0);
  const failed = sweep.trials.filter(({ status }) => status === "failed");
  return [
    `${table(["run", sweep.option, "val loss", "above the best"], cells, [sweep.option, "val loss"])}\n`,
    `Trials used: ${curves.map(({ label, trials }) => `${label} ${trials}`).join(", ")}.`,
    sweep.budget !== undefined && `Each run could try up to ${sweep.budget} values.`,
    sweep.tuningSeed !== undefined && `Tuned on seed ${sweep.tuningSeed}, which the experiment does not report.`,
    ...unswept.map(({ label }) => `${label} does not use ${sweep.option}, and was left as it is.`),
    ...failed.map(({ run, value, reason }) => `${sweep.config.runs[run].label} failed at ${value}: ${reason}`),
    ...curves.map((curve) => sweepWarning(sweep, curve)),
    left > 0 && `${left} of ${plannedTrials(sweep).length} trials are not in yet.`,
  ]
    .filter(Boolean)
    .join("\n")
    .trimEnd();
}
