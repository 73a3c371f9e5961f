import { Check, CircleQuestionMark, X } from "lucide-react";
import type { ReactElement } from "react";
import type { ClaimVerdict } from "../../experiment/studies/comparison.ts";
import type { PaperFinding } from "../../experiment/studies/findings.ts";
import { outcomeName } from "../../experiment/studies/wording.ts";
import { Badge } from "../kit/surfaces.tsx";

const OUTCOME_TONES = { shows: "good", undecided: "plain", partly: "info", not: "warn" } as const;
const VERDICT_ICONS = { holds: Check, fails: X, undecided: CircleQuestionMark };

export function OutcomeBadge({ finding }: { finding: PaperFinding }): ReactElement {
  return <Badge tone={finding.outcome ? OUTCOME_TONES[finding.outcome] : "plain"}>{outcomeName(finding)}</Badge>;
}

/** Without a label it only adorns the word beside it. */
export function VerdictMark({ verdict, label }: { verdict: ClaimVerdict; label?: string }): ReactElement {
  const Icon = VERDICT_ICONS[verdict];
  return (
    <span className="verdict-mark" data-verdict={verdict} title={label}>
      <Icon aria-hidden />
      {label && <span className="visually-hidden">{label}</span>}
    </span>
  );
}
