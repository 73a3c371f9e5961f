import type { ReactNode } from "react";
import { formatLoss } from "../../common/format.ts";
import type { Outcome } from "../../experiment/sweep/curves.ts";
import { Badge } from "../kit/surfaces.tsx";

/** A loss with its deviation over seeds, or why there is none. */
export function OutcomeText({ outcome: { status, valLoss } }: { outcome: Outcome }): ReactNode {
  if (valLoss) return formatLoss(valLoss.mean) + (valLoss.sd === null ? "" : ` ± ${formatLoss(valLoss.sd)}`);
  return status === "pending" ? <span className="faint">…</span> : <Badge tone="bad">{status}</Badge>;
}
