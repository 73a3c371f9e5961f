import { formatNumber } from "../../common/format.ts";
import { hasExamples } from "../config/config.ts";
import { groupBySeed, onlyRuns, type Results, type RunResult } from "../results/results.ts";
import { known, spread } from "../results/statistics.ts";
import { defaultBaseline, summarize } from "../results/summary.ts";
import { sweepCurves } from "../sweep/curves.ts";
import type { Sweep } from "../sweep/format.ts";
import { FIGURES, type Figure, figureOf, unitOf } from "./comparison.ts";
import type { PaperExperiment } from "./papers/paper.ts";
import type { Study } from "./protocol.ts";

interface Cell {
  text: string;
  /** A deviation over the seeds, or a share of the baseline's figure. */
  aside?: string;
}

interface StudyTable {
  heading: string[];
  rows: { label: string; cells: Cell[] }[];
}

const NONE: Cell = { text: "–" };
const TIMES: Figure[] = ["modelMs", "updateMs", "stepMs"];
const BYTES: Figure[] = ["optimizerState", "activations", "peak"];

/** Papers share their timed studies. This leaves AdamW and the runs that one paper has a use for. */
export function resultsFor(paper: PaperExperiment, study: Study, results: Results): Results {
  if (study.timedSteps === undefined) return results;
  const named = paper.comparisons.flatMap(({ run, baseline }) => [run, baseline]);
  const { runs } = results.config;
  return onlyRuns(
    results,
    [...runs.keys()].filter((i) => i === defaultBaseline(results) || named.includes(runs[i].label)),
  );
}

function figureCell(seeds: RunResult[], baseline: RunResult[], metric: Figure): Cell {
  if (seeds.some(({ status }) => status === "diverged") && FIGURES[metric].unit !== "bytes")
    return { text: "diverged" };
  const [own, other] = [seeds, baseline].map((runs) => spread(known(runs.map((run) => figureOf(run, metric)))));
  if (!own) return NONE;
  const { format, relative } = unitOf(metric);
  if (!relative) return { text: format(own.mean), aside: own.sd === null ? undefined : `± ${format(own.sd)}` };
  return { text: format(own.mean), aside: other?.mean ? `(${Math.round((100 * own.mean) / other.mean)}%)` : undefined };
}

/** Every run's quality and costs, with those that the paper does not speak of. Costs are also shares of the baseline's. */
export function studyTable(paper: PaperExperiment, study: Study, all: Results, sweep?: Sweep): StudyTable {
  const atEdge = (sweep ? sweepCurves(sweep) : []).flatMap(({ label, edge }) => (edge ? label : []));
  const results = resultsFor(paper, study, all);
  const { config } = results;
  const compared = paper.comparisons.flatMap((each) => (each.study === study ? each.metric : []));
  const quality: Figure[] =
    study.setting === "continual" ? [] : hasExamples(config.data) ? ["valLoss", "accuracy"] : ["valLoss"];
  const timed = study.timedSteps !== undefined;
  const metrics = timed
    ? TIMES
    : [...new Set([...quality, ...compared.filter((each) => !BYTES.includes(each)), ...BYTES])];
  const groups = groupBySeed(results);
  const baseline = defaultBaseline(results);
  const matches = !timed && study.setting === "pretraining" ? summarize(results) : undefined;
  const rows = config.runs.map(({ label, options }, index) => {
    const cells = metrics.map((metric) => figureCell(groups[index], groups[baseline], metric));
    if (!timed)
      cells.unshift({
        text: formatNumber(Number(options.lr)),
        aside: atEdge.includes(label) ? "(at the edge)" : undefined,
      });
    const reach = matches?.[index].reach;
    if (matches) cells.push(reach ? { text: String(reach.steps) } : NONE);
    return { label, cells };
  });
  const heading = [
    ...(timed ? [] : ["learning rate"]),
    ...metrics.map((metric) => FIGURES[metric].name),
    ...(matches ? [`steps to match ${config.runs[baseline].label}`] : []),
  ];
  return { heading, rows };
}
