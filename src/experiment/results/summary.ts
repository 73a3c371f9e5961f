import { MEMORY_KEYS, type Memory } from "../../gpu/ledger.ts";
import { groupBySeed, type Results, type RunResult, type RunStatus } from "./results.ts";
import { aligned, band, margin, mean, type Spread, spread } from "./statistics.ts";

/** Other kernels alone move a final loss by this much, however well the seeds agree. */
const ROUNDING_NOISE = 0.005;

export const TWO_RATES_LABEL = "AdamW, two rates";
export const TWO_RATES_NOTE =
  "At this size, many methods beat plain AdamW only because they move the attention and MLP matrices more slowly than the embedding and head. " +
  `"${TWO_RATES_LABEL}" does just that and nothing else, so it is the baseline to beat.`;

export interface Verdict {
  /** "diverged" and "baseline diverged" hold if any seed did: leaving it out would flatter the rest. */
  kind: "better" | "worse" | "too close to call" | "one seed" | "diverged" | "baseline diverged";
  /** The mean of this run's loss minus the baseline's, seed by seed. */
  difference: number | null;
  /** Half the width of the difference's 95% confidence interval. */
  margin: number | null;
  provisional: boolean;
}

/** One run of the config, over its seeds. */
export interface Summary {
  index: number;
  label: string;
  method: string;
  /** The least favourable among the seeds. */
  status: RunStatus;
  seeds: number;
  diverged: number;
  /** Over the seeds that have not diverged or failed. */
  valLoss: Spread | null;
  stepMs: number | null;
  memory: Memory;
  /** From 1, by loss; null without a loss, or if a seed diverged or failed. */
  rank: number | null;
  /** The rank may yet change, since some run has not reached the end of its schedule. */
  provisional: boolean;
  /** Null for the baseline itself, and while there is nothing to compare. */
  verdict: Verdict | null;
  /** When the mean validation loss first came down to the baseline's final one. */
  reach: { steps: number; ms: number | null } | null;
}

const WORST_FIRST: RunStatus[] = ["failed", "diverged", "running", "stopped", "finished"];
const broken = ({ status }: { status: RunStatus }): boolean => status === "diverged" || status === "failed";
const unfinished = ({ status }: RunResult): boolean => status === "running" || status === "stopped";
const known = (values: (number | null)[]): number[] => values.filter((value) => value !== null);

/** The first AdamW run, or else the first run. */
export function defaultBaseline({ config }: Pick<Results, "config">): number {
  return Math.max(
    0,
    config.runs.findIndex(({ method }) => method === "adamw"),
  );
}

/** Compares two runs seed by seed. A seed fixes weights and batches for both, so most of its luck cancels. */
export function pairedVerdict(seeds: readonly RunResult[], baseline: readonly RunResult[]): Verdict | null {
  const provisional = [...seeds, ...baseline].some(unfinished);
  const blank = { difference: null, margin: null, provisional };
  if (seeds.some(({ status }) => status === "diverged")) return { kind: "diverged", ...blank };
  if (baseline.some(({ status }) => status === "diverged")) return { kind: "baseline diverged", ...blank };
  const differences = known(seeds.map((run, i) => pairedDifference(run, baseline[i])));
  if (differences.length === 0) return null;
  const figures = { difference: mean(differences), margin: margin(differences), provisional };
  if (figures.margin === null) return { kind: "one seed", ...figures };
  if (Math.abs(figures.difference) <= Math.max(figures.margin, ROUNDING_NOISE)) {
    return { kind: "too close to call", ...figures };
  }
  return { kind: figures.difference < 0 ? "better" : "worse", ...figures };
}

function pairedDifference(run: RunResult, baseline: RunResult): number | null {
  if (broken(run) || broken(baseline)) return null;
  if (!unfinished(run) && !unfinished(baseline) && run.valLoss !== null && baseline.valLoss !== null) {
    return run.valLoss - baseline.valLoss;
  }
  const [step, values] = aligned([run.series.valLoss, baseline.series.valLoss]).at(-1) ?? [];
  return step && values ? values[0] - values[1] : null;
}

function reach(seeds: readonly RunResult[], target: number): Summary["reach"] {
  const curve = band(seeds.map((run) => run.series.valLoss));
  const at = curve.findIndex((point) => point.mean <= target);
  if (at < 0 || seeds.some(broken)) return null;
  const [before, after] = [curve[at - 1], curve[at]];
  const share = before ? (before.mean - target) / (before.mean - after.mean) : 1;
  const steps = before ? Math.ceil(before.step + share * (after.step - before.step)) : after.step;
  const times = known(seeds.map((run) => elapsedMs(run, steps)));
  return { steps, ms: times.length > 0 ? mean(times) : null };
}

function elapsedMs(run: RunResult, steps: number): number | null {
  const later = run.series.elapsedMs?.find(([step]) => step >= steps && step > 0);
  if (later) return (later[1] * steps) / later[0];
  return run.stepMs === null ? null : run.stepMs * steps;
}

/** The table of an experiment, in the config's order. It serves live results as well as finished ones. */
export function summarize(results: Pick<Results, "config" | "runs">, baseline = defaultBaseline(results)): Summary[] {
  const groups = groupBySeed(results);
  const reference = groups[baseline];
  const finals = known(reference.map((run) => (run.status === "finished" ? run.valLoss : null)));
  const provisional = results.runs.some(unfinished);
  const rows = groups.map((seeds, index): Summary => {
    const { label, method } = results.config.runs[index];
    const largest = MEMORY_KEYS.map((key) => [key, Math.max(0, ...seeds.map((run) => run.memory[key]))]);
    return {
      index,
      label,
      method,
      status: WORST_FIRST.find((status) => seeds.some((run) => run.status === status)) ?? "running",
      seeds: seeds.length,
      diverged: seeds.filter(({ status }) => status === "diverged").length,
      valLoss: spread(known(seeds.map((run) => (broken(run) ? null : run.valLoss)))),
      stepMs: spread(known(seeds.map((run) => run.stepMs)))?.mean ?? null,
      memory: Object.fromEntries(largest),
      rank: null,
      provisional,
      verdict: index === baseline ? null : pairedVerdict(seeds, reference),
      reach: finals.length === reference.length ? reach(seeds, mean(finals)) : null,
    };
  });
  const losses = rows.map((row) => (broken(row) ? null : (row.valLoss?.mean ?? null)));
  return rows.map((row, index) => {
    const loss = losses[index];
    return loss === null ? row : { ...row, rank: 1 + known(losses).filter((other) => other < loss).length };
  });
}

/** Whether a table says that something beats plain AdamW, and so owes the reader `TWO_RATES_NOTE`. */
export function needsTwoRatesNote({ config }: Pick<Results, "config">, rows: Summary[], baseline: number): boolean {
  const { method, options } = config.runs[baseline];
  const ahead = rows.some((row) => row.method !== "adamw" && (row.verdict?.difference ?? 0) < 0);
  return method === "adamw" && options.scale === 1 && ahead;
}

export function describeVerdict({ kind, difference, margin, provisional }: Verdict): string {
  if (difference === null) return kind;
  const size = `${difference < 0 ? "−" : "+"}${Math.abs(difference).toFixed(3)}`;
  return `${kind} (${size}${margin === null ? "" : ` ± ${margin.toFixed(3)}`}${provisional ? ", provisional" : ""})`;
}
