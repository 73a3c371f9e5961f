import { readFileSync } from "node:fs";
import { formatLoss } from "../src/common/format.ts";
import { type ClaimVerdict, type Figure, unitOf } from "../src/experiment/studies/comparison.ts";
import {
  type ComparisonFinding,
  FINDINGS_FILE,
  findingOf,
  type PaperFinding,
} from "../src/experiment/studies/findings.ts";
import { type LeaderboardSetting, leaderboardFiles } from "../src/experiment/studies/leaderboard.ts";
import { leaderboardRows } from "../src/experiment/studies/leaderboard-rows.ts";
import { citationOf, PAPERS } from "../src/experiment/studies/papers/index.ts";
import { aspectOf, describeTally, outcomeName } from "../src/experiment/studies/wording.ts";
import { table } from "./markdown.ts";

const START = "<!-- From here to the end of the table, npm run docs writes this from public/records. -->";
const END = "<!-- End of the written part. -->";

const read = <T>(name: string): T => JSON.parse(readFileSync(`public/records/${name}`, "utf8"));
const FINDINGS = read<PaperFinding[]>(FINDINGS_FILE);
const COMPARISONS = FINDINGS.flatMap(({ comparisons }) => comparisons);

/** The two means of a comparison that a sentence rests on. Another verdict is an error, since the sentence is then wrong. */
function means(study: string, run: string, metric: Figure, verdict: ClaimVerdict): [number, number] {
  const found = COMPARISONS.find((each) => each.study === study && each.run === run && each.metric === metric);
  if (found?.verdict === verdict && found.means) return found.means;
  throw new Error(`The README says that ${run}'s ${metric} ${verdict} in ${study}. Rewrite that sentence.`);
}

const share = ([own, other]: [number, number]): string => `${Math.round((100 * own) / other)}%`;
const gap = ([own, other]: [number, number]): string => Math.abs(own - other).toFixed(2);

function leaders(setting: LeaderboardSetting): string {
  const files = leaderboardFiles(setting);
  const rows = leaderboardRows({ results: read(files.results), sweep: read(files.sweep) });
  const named = rows.slice(0, 3).map(({ label, valLoss }) => `${label} (${formatLoss(Number(valLoss?.mean))})`);
  const adamw = rows.find(({ label }) => label === "AdamW");
  const count = (kind: string): number => rows.filter(({ verdict }) => verdict?.kind === kind).length;
  return (
    `In ${setting}, the lowest losses of ${rows.length} recorded runs are those of ${new Intl.ListFormat("en-GB").format(named)}. ` +
    `AdamW has ${formatLoss(Number(adamw?.valLoss?.mean))}. By a 95% interval, ${count("better")} runs are better than that and ${count("worse")} are worse.`
  );
}

function tally(wanted: (comparison: ComparisonFinding) => boolean): string {
  const comparisons = COMPARISONS.filter(wanted);
  return describeTally({ comparisons });
}

function highlights(): string[] {
  const accuracies = means("badam", "BAdam", "accuracy", "holds").map(unitOf("accuracy").format);
  const compressed = means("numuon-tiny", "NuMuon", "compressedLoss", "holds").map(formatLoss);
  return [
    `Of the papers' claims about memory, ${tally(({ metric }) => aspectOf(metric) === "Memory")}. ` +
      `Of their claims to a lower loss than a rival's, ${tally(({ metric, expect }) => metric === "valLoss" && expect === "better")}.`,
    leaders("pretraining"),
    leaders("fine-tuning"),
    `Cheaper forms of Muon give up loss. RMNP's update takes ${share(means("pretraining-times", "RMNP", "updateMs", "holds"))} of the time of Muon's, ` +
      `and it ends ${gap(means("rmnp", "RMNP", "valLoss", "fails"))} behind.`,
    `BAdam, which fine-tunes one layer at a time, is no worse than AdamW in accuracy (${accuracies.join(" against ")}), ` +
      `in ${share(means("badam", "BAdam", "peak", "holds"))} of the peak memory.`,
    `NuMuon's weights compress better than those of a Muon with the same settings. With 60% of their numbers removed, the loss on \`tiny\` is ${compressed.join(" against ")}.`,
    `PRAC needs ${share(means("prac", "PRAC", "peak", "holds"))} of AdamW's peak memory, but ` +
      `${share(means("pretraining-times", "PRAC", "stepMs", "fails"))} of its step time, since a short run must refresh its bases often.`,
  ];
}

function papersTable(): string {
  const rows = PAPERS.map((paper) => {
    const [{ link }, finding] = [citationOf(paper), findingOf(paper, FINDINGS)];
    return [
      link ? `[${paper.name}](${link})` : paper.name,
      paper.claim,
      finding.settings.join(", "),
      `**${outcomeName(finding)}**: ${describeTally(finding)}`,
    ];
  });
  return table(["Paper", "Claim", "Tested in", "Outcome here"], rows);
}

/** The README, with its list of findings and its table of papers as the records have them. */
export function withFindings(readme: string): string {
  const [before, after] = [readme.slice(0, readme.indexOf(START)), readme.slice(readme.indexOf(END))];
  const list = highlights().map((sentence) => `- ${sentence}`);
  return before + [START, list.join("\n"), papersTable(), after].join("\n\n");
}
