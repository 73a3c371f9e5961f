import type { ReactElement } from "react";
import { formatLoss } from "../../common/format.ts";
import type { Spread } from "../../experiment/results/statistics.ts";
import type { Summary } from "../../experiment/results/summary.ts";
import { Badge } from "../kit/surfaces.tsx";

/** A mean over seeds, with its deviation if there are several. */
export function SpreadFigure({
  value,
  format,
}: {
  value: Spread | null;
  format(figure: number): string;
}): ReactElement {
  if (!value) return <span className="faint">–</span>;
  return (
    <>
      <b>{format(value.mean)}</b>
      {value.sd !== null && <span className="faint"> ± {format(value.sd)}</span>}
    </>
  );
}

/** A run's loss as mean ± deviation over its seeds, and what went wrong with any of them. */
export function LossFigure({ row: { valLoss, status, diverged, seeds } }: { row: Summary }): ReactElement {
  const broken = status === "diverged" || status === "failed";
  return (
    <>
      {broken && (
        <Badge tone="bad">{status === "diverged" && seeds > 1 ? `${diverged} of ${seeds} diverged` : status}</Badge>
      )}{" "}
      {(valLoss || !broken) && <SpreadFigure value={valLoss} format={formatLoss} />}
    </>
  );
}
