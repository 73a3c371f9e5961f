import { formatBytes, formatLoss, formatPercent } from "../../common/format.ts";
import { MEMORY_KEYS, type Memory } from "../../gpu/ledger.ts";
import { COMPRESSED_SHARE } from "../results/final-figures.ts";
import type { RunResult } from "../results/results.ts";
import { known, margin, mean } from "../results/statistics.ts";
import { ROUNDING_NOISE } from "../results/verdict.ts";

interface Unit {
  higherIsBetter?: true;
  /** The most that a run may be behind and still count as no worse. */
  margin: number;
  /** The margin and the noise are those shares of the baseline's figure. */
  relative?: true;
  /** A smaller gain is none: other kernels alone could give it. */
  noise?: number;
  format(value: number): string;
}

const UNITS = {
  nats: { margin: 0.03, noise: ROUNDING_NOISE, format: formatLoss },
  share: { higherIsBetter: true, margin: 0.02, noise: ROUNDING_NOISE, format: formatPercent },
  rank: { margin: 0.01, format: formatLoss },
  bytes: { margin: 0.05, noise: 0.01, relative: true, format: formatBytes },
  ms: { margin: 0.1, noise: 0.01, relative: true, format: (ms) => `${ms.toFixed(1)} ms` },
} satisfies Record<string, Unit>;

/** What runs can be compared on: keys of a run's result, or of its `memory`. */
export const FIGURES = {
  valLoss: { name: "loss", unit: "nats" },
  compressedLoss: { name: `loss when compressed by ${100 * COMPRESSED_SHARE}%`, unit: "nats" },
  accuracy: { name: "accuracy", unit: "share" },
  taskAccuracy: { name: "final accuracy on all texts", unit: "share" },
  backwardTransfer: { name: "change in accuracy on earlier texts", unit: "share" },
  stableRank: { name: "stable rank", unit: "rank" },
  optimizerState: { name: "optimizer state", unit: "bytes" },
  meanState: { name: "mean state in use", unit: "bytes" },
  activations: { name: "activations", unit: "bytes" },
  peak: { name: "peak memory", unit: "bytes" },
  stepMs: { name: "step time", unit: "ms" },
  modelMs: { name: "forward and backward time", unit: "ms" },
  updateMs: { name: "update time", unit: "ms" },
} satisfies Partial<Record<keyof RunResult | keyof Memory, { name: string; unit: keyof typeof UNITS }>>;

export type Figure = keyof typeof FIGURES;
export type Expectation = "better" | "no worse";
export type ClaimVerdict = "holds" | "fails" | "undecided";
export type PaperOutcome = "shows" | "partly" | "not" | "undecided";

export interface Judgement {
  /** The means over the seeds, of the run and of the baseline. These figures are null if a seed diverged. */
  means: [run: number, baseline: number] | null;
  difference: number | null;
  /** The 95% confidence interval of the difference. */
  interval: [low: number, high: number] | null;
  /** In the figure's own unit. */
  margin: number | null;
  verdict: ClaimVerdict;
}

export const unitOf = (metric: Figure): Unit => UNITS[FIGURES[metric].unit];

const isMemory = (metric: string): metric is keyof Memory => MEMORY_KEYS.some((key) => key === metric);

export function figureOf(run: RunResult, metric: Figure): number | null | undefined {
  return isMemory(metric) ? run.memory[metric] : run[metric];
}

function figuresOf(seeds: readonly RunResult[], metric: Figure): number[] | undefined {
  if (!isMemory(metric) && seeds.some(({ status }) => status !== "finished")) return undefined;
  const figures = known(seeds.map((run) => figureOf(run, metric)));
  if (figures.length < seeds.length) throw new Error(`The results of ${seeds[0].label} lack ${metric}.`);
  return figures;
}

/** The one rule for every claim, which docs/papers.md states. Both runs' results are in the order of their seeds. */
export function judge(
  run: readonly RunResult[],
  baseline: readonly RunResult[],
  { metric, expect }: { metric: Figure; expect: Expectation },
): Judgement {
  const [own, other] = [figuresOf(run, metric), figuresOf(baseline, metric)];
  if (!own || !other) {
    return { means: null, difference: null, interval: null, margin: null, verdict: own ? "undecided" : "fails" };
  }
  const unit = unitOf(metric);
  const differences = own.map((figure, seed) => figure - other[seed]);
  const [difference, radius] = [mean(differences), margin(differences) ?? Number.POSITIVE_INFINITY];
  const scale = unit.relative ? mean(other) : 1;
  const [allowed, noise] = [unit.margin * scale, (unit.noise ?? 0) * scale];
  const cost = unit.higherIsBetter ? -difference : difference;
  const [best, worst] = [cost - radius, cost + radius];
  const [holds, fails] =
    expect === "better" ? [worst < 0 && cost < -noise, best >= -noise] : [worst <= allowed, best > allowed];
  return {
    means: [mean(own), mean(other)],
    difference,
    interval: [difference - radius, difference + radius],
    margin: allowed,
    verdict: holds ? "holds" : fails ? "fails" : "undecided",
  };
}

/** A paper's outcome follows from its comparisons' verdicts alone. */
export function outcomeOfVerdicts(verdicts: readonly ClaimVerdict[]): PaperOutcome {
  if (verdicts.every((verdict) => verdict === "holds")) return "shows";
  if (!verdicts.includes("fails")) return "undecided";
  return verdicts.includes("holds") ? "partly" : "not";
}
