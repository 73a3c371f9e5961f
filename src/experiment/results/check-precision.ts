import type { Precision } from "../../model/precision.ts";
import type { Config } from "../config/config.ts";
import type { Moved } from "./check.ts";
import type { Results, RunResult } from "./results.ts";
import { aligned } from "./statistics.ts";

/** Packed state that moves no loss by this much leaves its rounding nothing to show in. */
const LEAST_EFFECT = 1e-5;

function largestGap(a: RunResult, b: RunResult): number {
  const pairs = aligned([a.series.trainLoss, b.series.trainLoss]);
  return pairs.reduce((most, [, [x, y]]) => Math.max(most, Math.abs(x - y)), 0);
}

/**
 * FP8 products and stochastic rounding change no count of bytes, and move losses by less than the loose bound.
 * So a run that asks for one is trained again without it, here, and fails if that gives the very same losses.
 */
export async function idlePrecision(
  { config, runs }: Results,
  index: number,
  train: (config: Config) => Promise<Results>,
): Promise<Moved[]> {
  const result = runs[index];
  if (result.status !== "finished") return [];
  const { label, seed } = result;
  const run = config.runs[Math.floor(index / config.training.seeds.length)];
  const effectOfUsing = async (change: Partial<Precision>): Promise<number> => {
    const control = await train({
      ...config,
      training: { ...config.training, seeds: [seed] },
      diagnostics: { ...config.diagnostics, spectra: false, probes: false, compression: false, forgetting: false },
      runs: [{ ...run, precision: { ...run.precision, ...change } }],
    });
    return control.runs[0].status === "finished" ? largestGap(result, control.runs[0]) : Infinity;
  };

  const { matmul, rounding, state } = run.precision;
  const idle: (keyof Precision)[] = [];
  if (matmul !== "f32" && (await effectOfUsing({ matmul: "f32" })) === 0) idle.push("matmul");
  if (rounding !== "nearest" && state !== "f32" && (await effectOfUsing({ rounding: "nearest" })) === 0) {
    if ((await effectOfUsing({ state: "f32" })) > LEAST_EFFECT) idle.push("rounding");
  }
  return idle.map((key) => ({
    label,
    seed,
    figure: `precision.${key}`,
    was: run.precision[key],
    now: "no effect",
    allowed: 0,
  }));
}
