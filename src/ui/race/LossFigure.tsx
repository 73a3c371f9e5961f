import type { ReactElement } from "react";
import { formatLoss } from "../../common/format.ts";
import type { Summary } from "../../experiment/results/summary.ts";
import { Badge } from "../kit/surfaces.tsx";

/** A run's loss as mean ± deviation over its seeds, and what went wrong with any of them. */
export function LossFigure({ row: { valLoss, status, diverged, seeds } }: { row: Summary }): ReactElement {
  const broken = status === "diverged" || status === "failed";
  return (
    <>
      {broken && (
        <Badge tone="bad">{status === "diverged" && seeds > 1 ? `${diverged} of ${seeds} diverged` : status}</Badge>
      )}{" "}
      {valLoss ? <b>{formatLoss(valLoss.mean)}</b> : !broken && <span className="faint">–</span>}
      {typeof valLoss?.sd === "number" && <span className="faint"> ± {formatLoss(valLoss.sd)}</span>}
    </>
  );
}
