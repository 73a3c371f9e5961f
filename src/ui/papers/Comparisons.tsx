import type { ReactElement } from "react";
import { unitOf } from "../../experiment/studies/comparison.ts";
import type { ComparisonFinding, PaperFinding } from "../../experiment/studies/findings.ts";
import { type PaperExperiment, studiesOf } from "../../experiment/studies/papers/paper.ts";
import {
  describeDifference,
  describeExpectation,
  describeMeans,
  describeTally,
} from "../../experiment/studies/wording.ts";
import { Panel } from "../kit/surfaces.tsx";
import { recordAddress } from "../records/fetch-record.ts";
import { VerdictMark } from "./marks.tsx";

const [WIDTH, HEIGHT] = [160, 22];

/** The confidence interval against zero and the margin. To the left is better, in every unit. */
function IntervalPlot({ metric, difference, interval, margin, verdict }: ComparisonFinding): ReactElement {
  if (difference === null || interval === null || margin === null) return <span />;
  const reach = 1.08 * Math.max(3 * margin, ...interval.map(Math.abs));
  const at = (value: number): number => (WIDTH / 2) * (1 + (unitOf(metric).higherIsBetter ? -value : value) / reach);
  const middle = HEIGHT / 2;
  return (
    <svg className="interval" data-verdict={verdict} width={WIDTH} height={HEIGHT} aria-hidden="true">
      <rect x={Math.min(at(margin), at(-margin))} width={(WIDTH * margin) / reach} height={HEIGHT} rx="2" />
      <path className="zero" d={`M${at(0)} 0v${HEIGHT}`} />
      <path d={`M${at(interval[0])} ${middle}H${at(interval[1])}`} />
      <circle cx={at(difference)} cy={middle} r="3.5" />
    </svg>
  );
}

function Comparison(finding: ComparisonFinding): ReactElement {
  const { verdict, record, seeds } = finding;
  return (
    <li className="comparison">
      <span className="verdict">
        <VerdictMark verdict={verdict} /> {verdict}
      </span>
      <div>
        {describeExpectation(finding)}
        <div className="faint small">
          {describeMeans(finding)}, on{" "}
          <a href={recordAddress(record)} download title={`Download ${record}`}>
            {seeds} seeds
          </a>
        </div>
      </div>
      <b>{describeDifference(finding)}</b>
      <IntervalPlot {...finding} />
    </li>
  );
}

export function Comparisons({ paper, finding }: { paper: PaperExperiment; finding: PaperFinding }): ReactElement {
  const help = (
    <p>
      Each line is something that the paper leads us to expect. The figure is the first run's minus the second's, as a
      mean over the seeds with its 95% confidence interval. In the drawing, left of the line is better, and the grey
      band is the margin within which a run counts as no worse.
    </p>
  );
  return (
    <Panel title="What the paper expects, and what we found" note={describeTally(finding)} help={help}>
      {studiesOf(paper).map(({ name, title }) => (
        <div key={name} className="comparisons">
          <h3 className="faint small">{title}</h3>
          <ul className="plain-list">
            {finding.comparisons
              .filter(({ study }) => study === name)
              .map((each) => (
                <Comparison key={describeExpectation(each)} {...each} />
              ))}
          </ul>
        </div>
      ))}
    </Panel>
  );
}
