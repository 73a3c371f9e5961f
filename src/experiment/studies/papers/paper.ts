import type { OptionValues } from "../../../methods/options.ts";
import type { RunInput } from "../../config/config.ts";
import type { Expectation, Figure } from "../comparison.ts";
import { MORE_SEEDS, type Study, TIMED_STEPS } from "../protocol.ts";

/** What a paper leads us to expect of one run against another. Both are labels in the study. */
export interface Comparison {
  study: Study;
  run: string;
  baseline: string;
  metric: Figure;
  expect: Expectation;
}

/** One of the papers, as something to test. Its texts say what is tested, and never how that came out. */
export interface PaperExperiment {
  id: string;
  name: string;
  /** The ids of the methods that it presents. The first one's declaration has the citation. */
  methods: string[];
  claim: string;
  /** What the paper itself trained. */
  original: string;
  /** Where our test falls short of the paper's, a sentence each. */
  limits: string[];
  /** What to look at while it runs live. */
  watch: string;
  comparisons: Comparison[];
}

/** Methods and variants by name, as runs. */
export const runs = (...listed: (string | RunInput)[]): RunInput[] =>
  listed.map((run) => (typeof run === "string" ? { method: run } : run));

export const labelled = (label: string, method: string, options: OptionValues): RunInput => ({
  method,
  label,
  options,
});

export function expecting(study: Study, listed: [run: string, Expectation, baseline: string, Figure][]): Comparison[] {
  return listed.map(([run, expect, baseline, metric]) => ({ study, run, baseline, metric, expect }));
}

/** A paper's studies, in the order of its comparisons. */
export const studiesOf = ({ comparisons }: PaperExperiment): Study[] => [
  ...new Set(comparisons.map(({ study }) => study)),
];

export const PRETRAINING_TIMES: Study = {
  name: "pretraining-times",
  title: "Step times in pretraining",
  setting: "pretraining",
  runs: runs("adamw", "muon", "rmnp", "low-rank-muon", "galore", "subtrack", "ldadam", "prac"),
  seeds: MORE_SEEDS,
  timedSteps: TIMED_STEPS.pretraining,
};

export const FINE_TUNING_TIMES: Study = {
  name: "fine-tuning-times",
  title: "Step times in fine-tuning",
  setting: "fine-tuning",
  runs: runs("adamw", "lora", "badam", "misa"),
  seeds: MORE_SEEDS,
  timedSteps: TIMED_STEPS["fine-tuning"],
};

/** LoRA's default rank in fine-tuning is half that of the methods which their papers race it with at one rank. */
export const LORA_AT_EQUAL_RANK = labelled("LoRA, rank 16", "lora", { rank: 16 });
