import type { Results } from "../experiment/results/results.ts";
import type { PaperFinding, Records } from "../experiment/studies/findings.ts";
import { AT_SCALE, NOT_AT_SCALE } from "../experiment/studies/papers/at-scale.ts";
import { citationOf } from "../experiment/studies/papers/index.ts";
import { type PaperExperiment, studiesOf } from "../experiment/studies/papers/paper.ts";
import { describeAtScale, formatAtScale } from "../experiment/studies/papers/scale-figure.ts";
import { type Study, sweepFile } from "../experiment/studies/protocol.ts";
import { studyTable } from "../experiment/studies/study-table.ts";
import {
  describeDifference,
  describeExpectation,
  describeMeans,
  describeSetting,
  describeTally,
  moreSeedsNote,
  outcomeName,
  PROTOCOL_TEXT,
} from "../experiment/studies/wording.ts";
import type { Sweep } from "../experiment/sweep/format.ts";
import { scaleRows } from "../training/step/paper-scale.ts";
import { readRecord } from "./shipped-records.ts";
import { table } from "./terminal.ts";

export function papersOverview(papers: readonly PaperExperiment[], findings: PaperFinding[]): string {
  const rows = findings.map((finding, index) => [
    papers[index].id,
    finding.settings.join(", "),
    outcomeName(finding),
    describeTally(finding),
  ]);
  return `${table(["id", "tested in", "outcome", "comparisons"], rows)}\n\n"optiscope papers ID" shows a paper's claim and figures, and --run trains it again.`;
}

function studyDetails(paper: PaperExperiment, finding: PaperFinding, study: Study, results: Results): string {
  const { heading, rows } = studyTable(paper, study, results, readRecord<Sweep>(sweepFile(study)));
  const cells = rows.map(({ label, cells }) => [
    label,
    ...cells.map(({ text, aside }) => [text, aside].join(" ").trim()),
  ]);
  const about = [`${study.title}.`, describeSetting(results.config), moreSeedsNote(finding, study)].join(" ").trim();
  return `${about}\n${table(["run", ...heading], cells, heading)}`;
}

function atScale({ id }: PaperExperiment): string {
  const figure = AT_SCALE[id];
  if (!figure) return `Memory at the paper's size: ${NOT_AT_SCALE[id]}`;
  const rows = scaleRows(figure).map(({ label, paperBytes, plannedBytes }) => [
    label,
    formatAtScale(figure, paperBytes),
    formatAtScale(figure, plannedBytes),
  ]);
  const columns = [`the paper's ${figure.source}`, "planned"];
  return [
    `Memory at the paper's size. ${describeAtScale(figure)}`,
    table(["run", ...columns], rows, columns),
    figure.difference,
  ].join("\n");
}

export function paperDetails(paper: PaperExperiment, finding: PaperFinding, records: Records): string {
  const { title, authors, link } = citationOf(paper);
  const comparisons = finding.comparisons.map((each) => [
    each.verdict,
    describeExpectation(each),
    describeMeans(each),
    describeDifference(each),
    String(each.seeds),
  ]);
  const studies = studiesOf(paper).flatMap((study) => {
    const results = records(study);
    return results ? studyDetails(paper, finding, study, results) : [];
  });
  return [
    [`${paper.name}: "${title}", ${authors}`, link].filter(Boolean).join("\n"),
    `The claim: ${paper.claim}\n${paper.original}`,
    `Outcome here: ${outcomeName(finding)} (${describeTally(finding)}).`,
    table(["verdict", "the paper expects", "means", "difference", "seeds"], comparisons, ["difference", "seeds"]),
    ...studies,
    PROTOCOL_TEXT,
    atScale(paper),
    ["Limits of this test:", ...paper.limits.map((limit) => `- ${limit}`)].join("\n"),
  ].join("\n\n");
}
