import { groupBySeed, type Results, type RunResult } from "../results/results.ts";
import {
  type Expectation,
  type Figure,
  type Judgement,
  judge,
  outcomeOfVerdicts,
  type PaperOutcome,
} from "./comparison.ts";
import { type Comparison, type PaperExperiment, studiesOf } from "./papers/paper.ts";
import { MORE_SEEDS, resultsFile, type Setting, type Study, studyConfig } from "./protocol.ts";

/** A study's results, as far as they are recorded. */
export type Records = (study: Study) => Results | undefined;

export interface ComparisonFinding extends Judgement {
  /** The name of the results file that it was computed from. */
  record: string;
  /** The name of its study. */
  study: string;
  run: string;
  baseline: string;
  metric: Figure;
  expect: Expectation;
  seeds: number;
}

/** How a paper's claims came out. */
export interface PaperFinding {
  id: string;
  settings: Setting[];
  /** Null while any of its comparisons is not recorded. */
  outcome: PaperOutcome | null;
  comparisons: ComparisonFinding[];
}

/** A paper's entry in a list of findings, which may be older than the paper. */
export function findingOf(paper: PaperExperiment, findings: readonly PaperFinding[]): PaperFinding {
  return findings.find(({ id }) => id === paper.id) ?? paperFinding(paper, () => undefined);
}

export const FINDINGS_FILE = "findings.json";

export const moreSeedsName = (name: string): string => `${name}-five-seeds`;

function seedsOf(results: Results, label: string): RunResult[] | undefined {
  return groupBySeed(results)[results.config.runs.findIndex((run) => run.label === label)];
}

function findingIn(source: Study, comparison: Comparison, records: Records): ComparisonFinding | undefined {
  const { study, run, baseline, metric, expect } = comparison;
  const results = records(source);
  const [own, other] = [run, baseline].map((label) => results && seedsOf(results, label));
  if (!own || !other) return undefined;
  const judgement = judge(own, other, comparison);
  return {
    record: resultsFile(source),
    study: study.name,
    run,
    baseline,
    metric,
    expect,
    seeds: own.length,
    ...judgement,
  };
}

const isOpen = (comparison: Comparison, records: Records): boolean =>
  comparison.study.seeds === undefined && findingIn(comparison.study, comparison, records)?.verdict === "undecided";

/** The runs of a study's undecided comparisons, on more seeds. A study belongs to one paper, unless it has its own seeds. */
export function withMoreSeeds(paper: PaperExperiment, study: Study, records: Records): Study | undefined {
  const open = paper.comparisons.filter((comparison) => comparison.study === study && isOpen(comparison, records));
  if (open.length === 0) return undefined;
  const labels = open.flatMap(({ run, baseline }) => [run, baseline]);
  const { runs } = studyConfig(study);
  const needed = study.runs.filter((_, index) => labels.includes(runs[index].label));
  return { ...study, name: moreSeedsName(study.name), runs: needed, seeds: MORE_SEEDS };
}

/** Until the further seeds of an undecided comparison are recorded, it stands as the first three left it. */
export function paperFinding(paper: PaperExperiment, records: Records): PaperFinding {
  const comparisons = paper.comparisons.flatMap((comparison) => {
    const { study } = comparison;
    const longer = isOpen(comparison, records) ? withMoreSeeds(paper, study, records) : undefined;
    return (longer && findingIn(longer, comparison, records)) ?? findingIn(study, comparison, records) ?? [];
  });
  const whole = comparisons.length === paper.comparisons.length;
  return {
    id: paper.id,
    settings: [...new Set(studiesOf(paper).map(({ setting }) => setting))],
    outcome: whole ? outcomeOfVerdicts(comparisons.map(({ verdict }) => verdict)) : null,
    comparisons,
  };
}
