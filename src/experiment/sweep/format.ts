import { LIMITS } from "../../common/limits.ts";
import { z } from "../../common/zod.ts";
import type { Config } from "../config/config.ts";
import { adapterSchema, runResultSchema } from "../results/results.ts";

export const SWEEP_VERSION = 1;
export const LADDER_VERSION = 1;
export const MAX_SEED = 2 ** 32 - 1;

// No timings: a sweep's file is the same however it was split or interrupted.
export const trialSchema = z.object({
  run: z.int().min(0).describe("An index into the config's runs."),
  value: z.number(),
  ...runResultSchema.pick({
    seed: true,
    status: true,
    reason: true,
    valLoss: true,
    accuracy: true,
    taskLoss: true,
    memory: true,
  }).shape,
});

const gridsSchema = z.array(z.array(z.number()).max(LIMITS.sweepPoints));

export const sweepSchema = z.object({
  version: z.literal(SWEEP_VERSION),
  kind: z.literal("sweep"),
  config: z.unknown(),
  option: z.string(),
  budget: z
    .int()
    .min(1)
    .max(LIMITS.sweepPoints)
    .optional()
    .describe("The most values that a run may try. Without it, no grid widens."),
  tuningSeed: z
    .int()
    .min(0)
    .max(MAX_SEED)
    .optional()
    .describe("The seed of all trials. Without it, they use the config's seeds."),
  retrain: z
    .literal(true)
    .optional()
    .describe("Each run's winner is then trained on the config's seeds, as in a ladder."),
  startGrids: gridsSchema.optional().describe("With a budget: the grids before any widening."),
  grids: gridsSchema.describe("For each run, the values to try."),
  adapters: z.array(adapterSchema),
  trials: z.array(trialSchema).describe("Those done so far, by run, value and seed."),
});

export type Trial = z.output<typeof trialSchema>;
export type PlannedTrial = Pick<Trial, "run" | "value" | "seed">;
export interface Sweep extends z.output<typeof sweepSchema> {
  config: Config;
}

const optionValue = z.union([z.number(), z.string().describe("A choice."), z.boolean()]);

const rungSchema = z.object({
  run: z.int().min(0).describe("An index into the config's runs."),
  value: optionValue.nullable().describe("Null for a run without the option, which serves as a reference."),
});

export const ladderSchema = z.object({
  version: z.literal(LADDER_VERSION),
  kind: z.literal("ladder"),
  config: z.unknown(),
  option: z.string().describe("A method's option, or a key of a run's precision such as precision.state."),
  values: z.array(optionValue).min(1).max(LIMITS.sweepPoints),
  rungs: z.array(rungSchema).max(LIMITS.runs),
  sweep: z.unknown().describe("The sweep of the learning rate. Its config has one run for each rung."),
});

export type Rung = z.output<typeof rungSchema>;
export interface Ladder extends z.output<typeof ladderSchema> {
  config: Config;
  sweep: Sweep;
}
