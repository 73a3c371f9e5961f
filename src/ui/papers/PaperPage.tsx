import { ArrowLeft } from "lucide-react";
import { type ReactElement, useEffect, useRef } from "react";
import type { PaperFinding } from "../../experiment/studies/findings.ts";
import { citationOf, methodsOf } from "../../experiment/studies/papers/index.ts";
import { type PaperExperiment, studiesOf } from "../../experiment/studies/papers/paper.ts";
import { Citation } from "../cards/Citation.tsx";
import { withCode } from "../cards/withCode.tsx";
import { Boundary } from "../kit/Boundary.tsx";
import { Panel } from "../kit/surfaces.tsx";
import { linkTo } from "../state/navigation.ts";
import { AtScale } from "./AtScale.tsx";
import { Comparisons } from "./Comparisons.tsx";
import { HowJudged } from "./HowJudged.tsx";
import { MethodCards } from "./MethodCards.tsx";
import { OutcomeBadge } from "./marks.tsx";
import { StudySection } from "./StudySection.tsx";

export function PaperPage({ paper, finding }: { paper: PaperExperiment; finding: PaperFinding }): ReactElement {
  const heading = useRef<HTMLHeadingElement>(null);
  // The link that led here is gone, and the keyboard's place with it.
  useEffect(() => heading.current?.focus({ preventScroll: true }), []);
  return (
    <div className="view papers paper">
      <a className="back" {...linkTo("papers")}>
        <ArrowLeft aria-hidden /> All papers
      </a>
      <div className="row">
        <h1 ref={heading} tabIndex={-1}>
          {paper.name}
        </h1>
        <OutcomeBadge finding={finding} />
      </div>
      <p className="faint">
        <Citation paper={citationOf(paper)} />
      </p>
      <p className="lede paper-claim">{paper.claim}</p>
      <Comparisons paper={paper} finding={finding} />
      {studiesOf(paper).map((study) => (
        <Boundary key={study.name} fallback={<p className="faint">Loading…</p>}>
          <StudySection paper={paper} study={study} finding={finding} />
        </Boundary>
      ))}
      <Panel title="How this test differs from the paper's">
        <ul className="limits lede">
          {[paper.original, ...paper.limits].map((text) => (
            <li key={text}>{withCode(text)}</li>
          ))}
        </ul>
      </Panel>
      <AtScale paperId={paper.id} />
      <HowJudged />
      <h2 className="family-title">{paper.methods.length > 1 ? "The methods" : "The method"}</h2>
      <MethodCards label="Its methods" methods={methodsOf(paper)} />
    </div>
  );
}
