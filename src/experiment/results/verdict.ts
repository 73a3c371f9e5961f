import { formatLoss } from "../../common/format.ts";
import type { RunResult, RunStatus } from "./results.ts";
import { aligned, known, margin, mean } from "./statistics.ts";

/** What runs can be ranked and compared by. Only examples have an accuracy. */
export type Metric = "valLoss" | "accuracy";

/** Other kernels alone move a final loss by this much, however well the seeds agree. As accuracy, it is 5 of 1,024. */
export const ROUNDING_NOISE = 0.005;

export interface Verdict {
  /** "diverged" and "baseline diverged" hold if any seed did: leaving it out would flatter the rest. */
  kind: "better" | "worse" | "too close to call" | "one seed" | "diverged" | "baseline diverged";
  metric: Metric;
  /** The mean of this run's figure minus the baseline's, seed by seed. */
  difference: number | null;
  /** Half the width of the difference's 95% confidence interval. */
  margin: number | null;
  provisional: boolean;
}

export const broken = ({ status }: { status: RunStatus }): boolean => status === "diverged" || status === "failed";
export const unfinished = ({ status }: RunResult): boolean => status === "running" || status === "stopped";

/** A figure or a difference, signed so that lower is better. */
export function asCost(value: number, metric: Metric): number {
  return metric === "accuracy" ? -value : value;
}

/** Compares two runs seed by seed. A seed fixes weights and batches for both, so most of its luck cancels. */
export function pairedVerdict(
  seeds: readonly RunResult[],
  baseline: readonly RunResult[],
  metric: Metric,
): Verdict | null {
  const provisional = [...seeds, ...baseline].some(unfinished);
  const blank = { metric, difference: null, margin: null, provisional };
  if (seeds.some(({ status }) => status === "diverged")) return { kind: "diverged", ...blank };
  if (baseline.some(({ status }) => status === "diverged")) return { kind: "baseline diverged", ...blank };
  const differences = known(seeds.map((run, i) => pairedDifference(run, baseline[i], metric)));
  if (differences.length === 0) return null;
  const figures = { metric, difference: mean(differences), margin: margin(differences), provisional };
  if (figures.margin === null) return { kind: "one seed", ...figures };
  if (Math.abs(figures.difference) <= Math.max(figures.margin, ROUNDING_NOISE)) {
    return { kind: "too close to call", ...figures };
  }
  return { kind: asCost(figures.difference, metric) < 0 ? "better" : "worse", ...figures };
}

function pairedDifference(run: RunResult, baseline: RunResult, metric: Metric): number | null {
  if (broken(run) || broken(baseline)) return null;
  const finals = known([run, baseline].map((each) => (unfinished(each) ? null : each[metric])));
  if (finals.length === 2) return finals[0] - finals[1];
  const [step, values] = aligned([run.series[metric] ?? [], baseline.series[metric] ?? []]).at(-1) ?? [];
  return step && values ? values[0] - values[1] : null;
}

/** The size of a difference, without its sign: in nats, or in percentage points. */
export function formatGap(value: number, metric: Metric): string {
  return metric === "accuracy" ? (100 * Math.abs(value)).toFixed(1) : formatLoss(Math.abs(value));
}

export function describeVerdict({ kind, metric, difference, margin, provisional }: Verdict): string {
  if (difference === null) return kind;
  const interval = `${difference < 0 ? "−" : "+"}${formatGap(difference, metric)}${margin === null ? "" : ` ± ${formatGap(margin, metric)}`}`;
  return `${kind} (${interval}${metric === "accuracy" ? " points" : ""}${provisional ? ", provisional" : ""})`;
}
