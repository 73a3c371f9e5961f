import { toCsv } from "../results/csv.ts";
import type { Sweep } from "./sweep.ts";

/** One trial a row. */
export function sweepToCsv({ config, option, trials }: Sweep): string {
  const rows = trials.map(({ run, value, seed, status, valLoss, memory }) => {
    const { label, method } = config.runs[run];
    return [run, label, method, seed, status, option, value, valLoss, memory.optimizerState, memory.peak];
  });
  return toCsv(
    ["run", "label", "method", "seed", "status", "option", "value", "valLoss", "optimizerState", "peak"],
    rows,
  );
}
