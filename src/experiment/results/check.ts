import { MEMORY_KEYS } from "../../gpu/ledger.ts";
import { findMethod } from "../../methods/registry.ts";
import type { Config, RunConfig } from "../config/config.ts";
import type { Results, RunResult } from "./results.ts";

/** A figure that is no longer what the file says. */
export interface Moved {
  label: string;
  seed: number;
  figure: string;
  was: number | string | null;
  now: number | string | null;
  /** The difference allowed; 0 where it must be exact. */
  allowed: number;
}

const WIDEST_TOLERANCE = 0.03;

/** Rounding differs between adapters and grows as training goes on, so early steps are held much more tightly. */
export function lossTolerance(step: number, { method, precision }: RunConfig): number {
  // An FP8 product turns a last bit's difference into a whole step of its grid.
  const amplified = findMethod(method)?.amplifiesRounding || precision.matmul !== "f32";
  return amplified ? WIDEST_TOLERANCE : Math.min(WIDEST_TOLERANCE, 0.0005 + 0.0001 * step);
}

/** Later, one batch's loss can spike on one adapter and not on another, so only validation losses are compared. */
const TRAIN_LOSS_STEPS = 50;

/** The experiment that repeats a file. Workspace depends on the kernel profile, so that is held to the recorded one. */
export function configToRepeat({ config, adapter }: Results): Config {
  return { ...config, kernels: adapter.kernels ?? config.kernels };
}

function compareRun(was: RunResult, now: RunResult, steps: number, tolerance: (step: number) => number): Moved[] {
  const moved = (figure: string, a: Moved["was"], b: Moved["now"], allowed = 0): Moved[] => {
    const close = typeof a === "number" && typeof b === "number" ? Math.abs(a - b) <= allowed : a === b;
    return close ? [] : [{ label: was.label, seed: was.seed, figure, was: a, now: b, allowed }];
  };
  const firstMoved = (name: string, last: number, allowed: (step: number) => number): Moved[] => {
    const values = new Map(now.series[name]);
    return (was.series[name] ?? [])
      .filter(([step]) => step <= last && values.has(step))
      .flatMap(([step, value]) => moved(`${name} at step ${step}`, value, values.get(step) ?? null, allowed(step)))
      .slice(0, 1);
  };
  const interrupted = was.status === "stopped" || was.status === "running";
  const status = interrupted && now.status !== "failed" ? [] : moved("status", was.status, now.status);
  const bytes = interrupted
    ? []
    : MEMORY_KEYS.flatMap((key) => moved(`memory.${key}`, was.memory[key], now.memory[key]));
  // On the way to diverging, losses are too large and too erratic to agree.
  if (was.status === "diverged") return [...status, ...bytes, ...firstMoved("trainLoss", 1, tolerance)];
  return [
    ...status,
    ...(interrupted ? [] : moved("valLoss", was.valLoss, now.valLoss, tolerance(steps))),
    ...firstMoved("trainLoss", TRAIN_LOSS_STEPS, tolerance),
    ...firstMoved("valLoss", steps - 1, tolerance),
    ...bytes,
    ...firstMoved("optimizerState", steps, () => 0),
  ];
}

/** What moved between two trainings of one config. Of each curve it gives the first point that did. */
export function compareResults(was: Results, now: Results, tolerance = lossTolerance): Moved[] {
  const { runs, training } = was.config;
  return was.runs.flatMap((result, index) => {
    const run = runs[Math.floor(index / training.seeds.length)];
    return compareRun(result, now.runs[index], training.steps, (step) => tolerance(step, run));
  });
}
