import { METHODS } from "../../methods/registry.ts";
import { GALLERY } from "../../rules/gallery.ts";
import type { Config, RunInput } from "../config/config.ts";
import { resolveConfig } from "../config/resolve.ts";
import { CONTROL_RUNS } from "../config/runs.ts";
import { TWO_RATES_LABEL } from "../results/summary.ts";
import { resultsFile, SEEDS, type Study, studyConfig, sweepFile, TIMED_STEPS } from "./protocol.ts";

export const LEADERBOARD_SETTINGS = ["pretraining", "fine-tuning"] as const;
export type LeaderboardSetting = (typeof LEADERBOARD_SETTINGS)[number];

/** A rule's default does not follow the setting, so in fine-tuning its search starts as much lower as AdamW's does. */
const FINE_TUNING_FACTOR = 1 / 8;

const nameOf = (setting: LeaderboardSetting): string => `leaderboard-${setting}`;
const TIMES_NAME = `${nameOf("pretraining")}-times`;

/** Only pretraining is timed. */
export function leaderboardFiles(setting: LeaderboardSetting): { results: string; sweep: string; times?: string } {
  const name = nameOf(setting);
  const times = setting === "pretraining" ? resultsFile({ name: TIMES_NAME }) : undefined;
  return { results: resultsFile({ name }), sweep: sweepFile({ name }), times };
}

/** A rule, from the gallery or a visitor, as a run of a leaderboard. */
export function ruleEntry(run: RunInput, setting: LeaderboardSetting): RunInput {
  if (setting === "pretraining" || run.options?.lr !== undefined) return run;
  const [{ options }] = studyConfig({ setting, runs: [run] }).runs;
  return { ...run, options: { ...run.options, lr: Number(options.lr) * FINE_TUNING_FACTOR } };
}

/** Every method and every rule of the gallery, and in fine-tuning the two controls. */
export function leaderboardStudy(setting: LeaderboardSetting): Study {
  const controls = setting === "fine-tuning" ? CONTROL_RUNS : [];
  const runs = [
    ...METHODS.map(({ id }) => ({ method: id })),
    ...GALLERY.map(({ id }) => ruleEntry({ method: id }, setting)),
    ...controls.map(({ label }) => ({ method: label })),
  ];
  return { name: nameOf(setting), title: `Leaderboard for ${setting}`, setting, runs };
}

/** The runs of pretraining, timed on one seed. */
export function leaderboardTimes(): Study {
  const timed = { name: TIMES_NAME, seeds: [SEEDS[0]], timedSteps: TIMED_STEPS.pretraining };
  return Object.assign(leaderboardStudy("pretraining"), timed);
}

/** Every method at its defaults, each treating the outer weights in its own way, and the baseline that most have to beat. */
export function defaultsConfig(): Config {
  const names = METHODS.flatMap(({ id }) => (id === "adamw" ? [id, TWO_RATES_LABEL] : id));
  return resolveConfig({ preset: "nano", training: { seeds: SEEDS }, runs: names.map((method) => ({ method })) });
}
