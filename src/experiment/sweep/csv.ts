import { toCsv } from "../results/csv.ts";
import type { Ladder, Sweep } from "./format.ts";
import type { Search } from "./search.ts";

function sweepToCsv({ config, option, trials }: Sweep): string {
  const rows = trials.map(({ run, value, seed, status, valLoss, memory }) => {
    const { label, method } = config.runs[run];
    return [run, label, method, seed, status, option, value, valLoss, memory.optimizerState, memory.peak];
  });
  return toCsv(
    ["run", "label", "method", "seed", "status", "option", "value", "valLoss", "optimizerState", "peak"],
    rows,
  );
}

function ladderToCsv({ config, option, rungs, sweep }: Ladder): string {
  const rows = sweep.trials.map(({ run: rung, value: lr, seed, status, valLoss, memory }) => {
    const { run, value } = rungs[rung];
    const { label, method } = config.runs[run];
    const stage = seed === sweep.tuningSeed ? "tuning" : "reported";
    const cell = typeof value === "boolean" ? String(value) : value;
    return [run, label, method, seed, status, option, cell, stage, lr, valLoss, memory.optimizerState, memory.peak];
  });
  return toCsv(
    ["run", "label", "method", "seed", "status", "option", "value", "stage", "lr", "valLoss", "optimizerState", "peak"],
    rows,
  );
}

/** One trial a row. */
export const searchToCsv = (search: Search): string =>
  search.kind === "sweep" ? sweepToCsv(search) : ladderToCsv(search);
