import { METHODS } from "../../methods/registry.ts";
import { GALLERY } from "../../rules/gallery.ts";
import type { Config, RunInput } from "../config/config.ts";
import { resolveConfig } from "../config/resolve.ts";
import { CONTROL_RUNS } from "../config/runs.ts";
import { TWO_RATES_LABEL } from "../results/summary.ts";
import { resultsFile, SEEDS, type Study, studyConfig, sweepFile } from "./protocol.ts";

export const LEADERBOARD_SETTINGS = ["pretraining", "fine-tuning"] as const;
export type LeaderboardSetting = (typeof LEADERBOARD_SETTINGS)[number];

/** A rule's default does not follow the setting, so in fine-tuning its search starts as much lower as AdamW's does. */
const FINE_TUNING_FACTOR = 1 / 8;

const nameOf = (setting: LeaderboardSetting): string => `leaderboard-${setting}`;

export function leaderboardFiles(setting: LeaderboardSetting): { results: string; sweep: string } {
  const name = nameOf(setting);
  return { results: resultsFile({ name }), sweep: sweepFile({ name }) };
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

/** Every method at its defaults, each treating the outer weights in its own way, and the baseline that most have to beat. */
export function defaultsConfig(): Config {
  const names = METHODS.flatMap(({ id }) => (id === "adamw" ? [id, TWO_RATES_LABEL] : id));
  return resolveConfig({ preset: "nano", training: { seeds: SEEDS }, runs: names.map((method) => ({ method })) });
}
