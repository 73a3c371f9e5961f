import type { ReactElement } from "react";
import { findingOf, type PaperFinding } from "../../experiment/studies/findings.ts";
import { PAPERS } from "../../experiment/studies/papers/index.ts";
import type { PaperExperiment } from "../../experiment/studies/papers/paper.ts";
import { ASPECTS, aspectOf, describeExpectation } from "../../experiment/studies/wording.ts";
import { Panel } from "../kit/surfaces.tsx";
import { linkTo } from "../state/navigation.ts";
import { OutcomeBadge, VerdictMark } from "./marks.tsx";

const VERDICTS = ["holds", "fails", "undecided"] as const;

function Claim({ paper, finding }: { paper: PaperExperiment; finding: PaperFinding }): ReactElement {
  return (
    <li className="claim">
      <div>
        <a {...linkTo("papers", paper.id)}>{paper.name}</a>
        <div className="faint small">{finding.settings.join(", ")}</div>
      </div>
      <p>{paper.claim}</p>
      {ASPECTS.map((aspect) => {
        const own = finding.comparisons.filter(({ metric }) => aspectOf(metric) === aspect);
        return (
          <div key={aspect} className="claim-marks" data-aspect={own.length > 0 ? aspect : undefined}>
            {own.map((each) => (
              <VerdictMark
                key={each.study + describeExpectation(each)}
                verdict={each.verdict}
                label={`${describeExpectation(each)}: ${each.verdict}`}
              />
            ))}
          </div>
        );
      })}
      <OutcomeBadge finding={finding} />
    </li>
  );
}

/** Every paper's claim, with a mark for each comparison that tests it. */
export function Claims({ findings }: { findings: PaperFinding[] }): ReactElement {
  const verdicts = findings.flatMap(({ comparisons }) => comparisons.map(({ verdict }) => verdict));
  const legend = VERDICTS.map((verdict) => (
    <span key={verdict} className="verdict small">
      <VerdictMark verdict={verdict} /> {verdict}{" "}
      <span className="faint">({verdicts.filter((each) => each === verdict).length})</span>
    </span>
  ));
  return (
    <Panel title="The claims" note="each mark is one recorded comparison" actions={legend} className="claims">
      <div className="claim claim-heading faint small" aria-hidden>
        {["Paper", "Claim", ...ASPECTS, "Outcome here"].map((name) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <ul className="plain-list">
        {PAPERS.map((paper) => (
          <Claim key={paper.id} paper={paper} finding={findingOf(paper, findings)} />
        ))}
      </ul>
    </Panel>
  );
}
