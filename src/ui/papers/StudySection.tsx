import { Play } from "lucide-react";
import { type ReactElement, use, useId } from "react";
import { adapterName, type Results } from "../../experiment/results/results.ts";
import type { PaperFinding } from "../../experiment/studies/findings.ts";
import type { PaperExperiment } from "../../experiment/studies/papers/paper.ts";
import { resultsFile, type Study, sweepFile } from "../../experiment/studies/protocol.ts";
import { resultsFor, studyTable } from "../../experiment/studies/study-table.ts";
import { describeSetting, moreSeedsNote } from "../../experiment/studies/wording.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Button } from "../kit/Button.tsx";
import { Table } from "../kit/surfaces.tsx";
import { fetchRecord } from "../records/fetch-record.ts";
import { openExperiment } from "../state/actions.ts";
import { useRace } from "../state/race.ts";
import { identityOf, StudyCharts } from "./StudyCharts.tsx";

interface StudyProps {
  paper: PaperExperiment;
  study: Study;
}

interface Recorded {
  results: Results;
  sweep: Sweep | undefined;
}

function Runs({ paper, study, results, sweep }: StudyProps & Recorded): ReactElement {
  const { heading, rows } = studyTable(paper, study, results, sweep);
  return (
    <div className="panel study-runs">
      <Table label={`${study.title}, each run`}>
        <thead>
          <tr>
            <th>Run</th>
            {heading.map((name) => (
              <th key={name} className="number">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, cells }, index) => (
            <tr key={label} {...highlights(identityOf(study, index).id)}>
              <th scope="row">
                {study.timedSteps === undefined && <Swatch look={identityOf(study, index).look} />} {label}
              </th>
              {cells.map(({ text, aside }, column) => (
                <td key={heading[column]} className="number">
                  {text} <span className="faint">{aside}</span>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
    </div>
  );
}

/** One of a paper's experiments as it was recorded, and the button that trains it again. */
export function StudySection({ paper, study, finding }: StudyProps & { finding: PaperFinding }): ReactElement {
  const loading = fetchRecord<Sweep>(sweepFile(study));
  const [recorded, sweep] = [use(fetchRecord<Results>(resultsFile(study))), use(loading)];
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const id = useId();
  if (!recorded) return <p className="faint">{study.title}: not recorded yet.</p>;
  const timed = study.timedSteps !== undefined;
  const { config, adapter } = resultsFor(paper, study, recorded);
  // Probes change no loss.
  const live = { ...config, diagnostics: { ...config.diagnostics, probes: !timed } };
  const watch = timed
    ? "The step times in the standings, which here are your own adapter's."
    : (study.watch ?? paper.watch);
  const run = (): Promise<void> =>
    openExperiment(live, { start: true, note: { title: paper.claim, text: `Watch: ${watch}` } });
  return (
    <section className="stack study" aria-labelledby={id}>
      <div className="row">
        <h2 id={id} className="family-title">
          {study.title}
        </h2>
        <Button
          className="push"
          tone="primary"
          icon={Play}
          disabled={!able}
          title={able ? undefined : "This needs WebGPU."}
          aria-label={`Run it yourself: ${study.title}`}
          onClick={run}
        >
          Run it yourself
        </Button>
      </div>
      <p className="lede">
        {describeSetting(config)} Recorded on {adapterName(adapter)}
        {timed ? ", with the runs taking turns on an idle machine. A GPU will give other ratios." : "."}{" "}
        {moreSeedsNote(finding, study)}
      </p>
      {!timed && <StudyCharts study={study} results={recorded} sweep={sweep} />}
      <Runs paper={paper} study={study} results={recorded} sweep={sweep} />
    </section>
  );
}
