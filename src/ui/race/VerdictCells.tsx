import type { ReactElement } from "react";
import type { Verdict } from "../../experiment/results/verdict.ts";
import { formatGap } from "../../experiment/results/verdict.ts";
import { Badge } from "../kit/surfaces.tsx";

export const NONE = <span className="faint">–</span>;
const VERDICT_TONES: Partial<Record<Verdict["kind"], "good" | "bad" | "warn">> = {
  better: "good",
  worse: "bad",
  "baseline diverged": "warn",
};

export function VerdictCells({ verdict, isBaseline }: { verdict: Verdict | null; isBaseline: boolean }): ReactElement {
  const { kind, metric = "valLoss", difference = null, margin = null, provisional } = verdict ?? {};
  return (
    <>
      <td className="number">
        {difference === null ? NONE : `${difference < 0 ? "−" : "+"}${formatGap(difference, metric)}`}
        {margin !== null && <span className="faint"> ± {formatGap(margin, metric)}</span>}
        {difference !== null && metric === "accuracy" && <span className="faint"> points</span>}
      </td>
      <td>
        {isBaseline && <span className="faint small">baseline</span>}
        {kind && kind !== "diverged" && (
          <Badge tone={provisional && difference !== null ? "plain" : VERDICT_TONES[kind]}>{kind}</Badge>
        )}
      </td>
    </>
  );
}
