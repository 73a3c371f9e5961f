import { formatCount, plural } from "../../common/format.ts";
import { describeShape } from "../../model/shape.ts";
import { type Config, datasetName } from "../config/config.ts";
import { type ClaimVerdict, FIGURES, type Figure, type PaperOutcome, unitOf } from "./comparison.ts";
import type { ComparisonFinding, PaperFinding } from "./findings.ts";
import { MORE_SEEDS, SEEDS, type Study, TUNING } from "./protocol.ts";

const OUTCOME_NAMES: Record<PaperOutcome, string> = {
  shows: "Shows",
  undecided: "Not all decided",
  partly: "Shows in part",
  not: "Does not show",
};

export const outcomeName = ({ outcome }: PaperFinding): string => (outcome ? OUTCOME_NAMES[outcome] : "Not recorded");

export const ASPECTS = ["Quality", "Memory", "Time"] as const;

export function aspectOf(metric: Figure): (typeof ASPECTS)[number] {
  const { unit } = FIGURES[metric];
  return unit === "bytes" ? "Memory" : unit === "ms" ? "Time" : "Quality";
}

export function describeExpectation({ run, baseline, metric, expect }: ComparisonFinding): string {
  return `${run} is ${expect} than ${baseline} in ${FIGURES[metric].name}`;
}

/** A difference in the figure's unit. One between two shares is in percentage points. */
function formatDifference(value: number, metric: Figure): string {
  return FIGURES[metric].unit === "share" ? (100 * value).toFixed(1) : unitOf(metric).format(value);
}

/** Such as "−0.041 ± 0.012". A figure that no seed changes has no interval. */
export function describeDifference({ metric, difference, interval }: ComparisonFinding): string {
  if (difference === null || interval === null) return "a seed diverged";
  const radius = (interval[1] - interval[0]) / 2;
  const sign = difference === 0 ? "" : difference < 0 ? "−" : "+";
  const words = [sign + formatDifference(Math.abs(difference), metric)];
  if (radius > 0) words.push(`± ${formatDifference(radius, metric)}`);
  if (FIGURES[metric].unit === "share") words.push("points");
  return words.join(" ");
}

export function describeMeans({ metric, means }: ComparisonFinding): string {
  return means ? means.map((value) => unitOf(metric).format(value)).join(" against ") : "";
}

export function describeTally({ comparisons }: Pick<PaperFinding, "comparisons">): string {
  const count = (wanted: ClaimVerdict): number => comparisons.filter(({ verdict }) => verdict === wanted).length;
  const [holds, fails, undecided] = [count("holds"), count("fails"), count("undecided")];
  const parts = [
    holds > 0 && `${holds} ${holds === 1 ? "holds" : "hold"}`,
    fails > 0 && `${fails} ${fails === 1 ? "fails" : "fail"}`,
    undecided > 0 && `${undecided} ${undecided === 1 ? "is" : "are"} undecided`,
  ];
  return parts.filter(Boolean).join(", ");
}

const OUTER_WORDS = {
  shared: "One shared AdamW trains the embedding, head and norms.",
  frozen: "The embedding, head and norms are frozen.",
  method: "Each text has a head of its own.",
};

export function describeSetting({ model, data, start, training }: Config): string {
  const { steps, batch, sequence, seeds, outer } = training;
  const origin = start ? "Fine-tuning the base model" : "Training from a random start";
  const length = `${plural(steps, "step")} of ${batch} × ${formatCount(sequence)} tokens`;
  return `${origin} (${describeShape(model)}) on ${datasetName(data)}: ${length}, ${plural(seeds.length, "seed")}. ${OUTER_WORDS[outer]}`;
}

export const PROTOCOL_TEXT =
  `Every run's learning rate is searched in steps of a factor of 2 on seed ${TUNING.tuningSeed}, until the best has a worse one on ` +
  `either side or ${TUNING.budget} have been tried. The winner is then trained on ${SEEDS.length} other seeds, and only those are reported.`;

const relativeMargin = (metric: Figure): string => `${100 * unitOf(metric).margin}%`;

/** The rule of `judge` and `outcomeOfVerdicts`, in words. */
export const RULE_TEXT = [
  "A comparison takes the difference between two runs on each seed, and the 95% confidence interval of its mean. " +
    '"Better" holds if the whole interval is a gain, and fails if the interval rules out a gain. ' +
    `A gain counts only beyond what other kernels could give: ${unitOf("valLoss").noise} in loss or accuracy, and ${100 * Number(unitOf("peak").noise)}% of memory or time.`,
  '"No worse" holds if the interval rules out a loss beyond a margin, and fails if all of it is beyond. ' +
    `The margin is ${unitOf("valLoss").margin} in loss, ${100 * unitOf("accuracy").margin} points of accuracy, ` +
    `${relativeMargin("peak")} of the baseline's memory, or ${relativeMargin("stepMs")} of its time. ` +
    "A run that diverges on any seed fails on quality. Anything else is undecided.",
  `A comparison that ${SEEDS.length} seeds leave undecided is judged once more, on ${MORE_SEEDS.length}. Looking twice, and making many comparisons, ` +
    "makes a wrong verdict likelier than 5%. The intervals also leave out the luck of the tuning: the next learning rate can move a loss by more than the margin.",
  `A paper is marked "${OUTCOME_NAMES.shows}" if all its comparisons hold, and "${OUTCOME_NAMES.undecided}" if none fails but some are undecided. ` +
    `If any fails, it is "${OUTCOME_NAMES.partly}" when another holds, and "${OUTCOME_NAMES.not}" when none does.`,
];

/** A sentence, if some of a study's comparisons have other means than its table. */
export function moreSeedsNote({ comparisons }: PaperFinding, { name, seeds = SEEDS }: Study): string | undefined {
  if (!comparisons.some((each) => each.study === name && each.seeds > seeds.length)) return undefined;
  return `The comparisons that needed ${MORE_SEEDS.length} seeds have slightly other means than these ${seeds.length} give.`;
}
