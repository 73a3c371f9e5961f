import type { Config, ConfigInput, RunInput } from "../config/config.ts";
import { resolveConfig } from "../config/resolve.ts";
import type { Sweep } from "../sweep/format.ts";
import { planSweep } from "../sweep/sweep.ts";

export type Setting = "pretraining" | "fine-tuning" | "continual";

/** Every run's learning rate is searched in the same way, on a seed that no result reports. */
export const TUNING = { points: 2, budget: 6, tuningSeed: 0 };
export const SEEDS = [1, 2, 3];
/** For a comparison that `SEEDS` leave undecided. */
export const MORE_SEEDS = [1, 2, 3, 4, 5];

/** What the runs of a setting have in common. The sizes are fixed, so that a visitor repeats the race that was recorded. */
const SETTINGS: Record<Setting, Omit<ConfigInput, "runs">> = {
  pretraining: { preset: "nano", training: { outer: "shared" } },
  // A fifth of the tokens of the page's own fine-tuning race, and only the measurements that cost less than training.
  "fine-tuning": {
    start: { model: "base" },
    data: { task: "rhythm" },
    training: { outer: "frozen", steps: 100, batch: 8, sequence: 16 },
    diagnostics: { stableRank: false, validationCurve: false, forgetting: false },
  },
  // Which outer weights train, and when, is part of continual learning.
  continual: { preset: "nano", training: { outer: "method", steps: 400, clip: 2 } },
};

/** The first step is never timed. After it, these hold the costly steps of most methods in their usual proportion. */
export const TIMED_STEPS = { pretraining: 51, "fine-tuning": 49 };

/** Runs that are tuned and trained by the protocol, and recorded together in one results file. */
export interface Study {
  /** Its records are `NAME.results.json` and `NAME.sweep.json`. */
  name: string;
  title: string;
  setting: Setting;
  /** A learning rate among their options says only where the search starts. */
  runs: RunInput[];
  /** In place of the setting's. */
  preset?: ConfigInput["preset"];
  /** Measures the loss of the trained weights when they are cut to low rank. */
  compression?: true;
  /** The option that its runs step through, if it is a ladder. */
  ladder?: string;
  /** What to look at while it runs live, in place of its paper's advice. */
  watch?: string;
  /** In place of `SEEDS`. */
  seeds?: number[];
  /** It measures time: its runs are raced side by side on an idle machine, for only so many steps. */
  timedSteps?: number;
}

export const resultsFile = ({ name }: Pick<Study, "name">): string => `${name}.results.json`;
export const sweepFile = ({ name }: Pick<Study, "name">): string => `${name}.sweep.json`;

/** The study's experiment at full length, before tuning. */
export function studyConfig(study: Omit<Study, "name" | "title">): Config {
  const { setting, runs, preset, compression, seeds = SEEDS } = study;
  const common = SETTINGS[setting];
  return resolveConfig({
    ...common,
    preset: preset ?? common.preset,
    training: { ...common.training, seeds },
    diagnostics: { ...common.diagnostics, compression },
    runs,
  });
}

export function planTuning(study: Study): Sweep {
  return planSweep(studyConfig(study), TUNING);
}

/** The experiment that a study's results file holds, given the config with its tuned learning rates. */
export function recordedConfig({ timedSteps }: Study, tuned: Config): Config {
  if (timedSteps === undefined) return tuned;
  const diagnostics = { ...tuned.diagnostics, stableRank: false, validationCurve: false };
  return resolveConfig({ ...tuned, training: { ...tuned.training, steps: timedSteps }, diagnostics });
}
