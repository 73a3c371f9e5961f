import { formatBytes } from "../common/format.ts";
import { hasExamples } from "../experiment/config/config.ts";
import { sweepCurves } from "../experiment/sweep/curves.ts";
import type { Ladder, Sweep } from "../experiment/sweep/format.ts";
import { ladderPoints } from "../experiment/sweep/ladder.ts";
import {
  countTrials,
  describeAccuracy,
  searchFailures,
  searchNotes,
  searchWarnings,
} from "../experiment/sweep/notes.ts";
import { type Search, sweepOf } from "../experiment/sweep/search.ts";
import { trialsLeft } from "../experiment/sweep/trials.ts";
import { loss, NONE } from "./tables.ts";
import { table } from "./terminal.ts";

const PLOT_WIDTH = 20;

/** Each run's loss against the value, with a bar for how far it lies above that run's best. */
function sweepTable(sweep: Sweep): string {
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
  const used = curves.map(({ label, trials }) => `${label} ${trials}`).join(", ");
  return `${table(["run", sweep.option, "val loss", "above the best"], cells, [sweep.option, "val loss"])}\n\nTrials used: ${used}.`;
}

/** A row for each rung, with the loss of its best learning rate on the reported seeds. */
function ladderTable(ladder: Ladder): string {
  const bytes = (count: number | null): string => (count === null ? NONE : formatBytes(count));
  const scored = hasExamples(ladder.config.data);
  const numeric = [
    ladder.option,
    "val loss",
    ...(scored ? ["accuracy"] : []),
    "optimizer state",
    "peak",
    "best lr",
    "rates tried",
  ];
  const cells = ladderPoints(ladder).map((point, rung) => [
    ladder.rungs[rung - 1]?.run === point.run ? "" : point.label,
    String(point.value ?? NONE),
    point.valLoss ? loss(point.valLoss) : point.status,
    ...(scored ? [point.accuracy ? describeAccuracy(point.accuracy) : NONE] : []),
    bytes(point.optimizerState),
    bytes(point.peak),
    String(point.lr ?? NONE),
    String(point.trials),
  ]);
  return `${table(["run", ...numeric], cells, numeric)}\n`;
}

export function searchTable(search: Search): string {
  const left = trialsLeft(sweepOf(search));
  return [
    search.kind === "sweep" ? sweepTable(search) : ladderTable(search),
    ...searchNotes(search),
    ...searchFailures(search),
    ...searchWarnings(search),
    ...(left.least > 0 ? [`Not in yet: ${countTrials(left)}.`] : []),
  ].join("\n");
}
