import { type Config, hasExamples } from "../config/config.ts";
import { toCsv } from "../results/csv.ts";
import type { Ladder, Sweep, Trial } from "./format.ts";
import { ladderLabels } from "./rungs.ts";
import type { Search } from "./search.ts";

const LEADING_FIELDS = ["run", "label", "method", "seed", "status", "option", "value"];

/** The columns that end every row. */
function figureFields(config: Config): string[] {
  return ["valLoss", "optimizerState", "peak", ...(hasExamples(config.data) ? ["accuracy"] : [])];
}

function figures(config: Config, { valLoss, memory, accuracy = null }: Trial): (number | null)[] {
  return [valLoss, memory.optimizerState, memory.peak, ...(hasExamples(config.data) ? [accuracy] : [])];
}

function sweepToCsv({ config, option, trials }: Sweep): string {
  const rows = trials.map((trial) => {
    const { run, value, seed, status } = trial;
    const { label, method } = config.runs[run];
    return [run, label, method, seed, status, option, value, ...figures(config, trial)];
  });
  return toCsv([...LEADING_FIELDS, ...figureFields(config)], rows);
}

function ladderToCsv(ladder: Ladder): string {
  const { config, option, rungs, sweep } = ladder;
  const labels = ladderLabels(ladder);
  const rows = sweep.trials.map((trial) => {
    const { value: lr, seed, status } = trial;
    const { run, value } = rungs[trial.run];
    const { method } = config.runs[run];
    const stage = seed === sweep.tuningSeed ? "tuning" : "reported";
    const cell = typeof value === "boolean" ? String(value) : value;
    return [run, labels[run], method, seed, status, option, cell, stage, lr, ...figures(config, trial)];
  });
  return toCsv([...LEADING_FIELDS, "stage", "lr", ...figureFields(config)], rows);
}

/** One trial a row. */
export function searchToCsv(search: Search): string {
  return search.kind === "sweep" ? sweepToCsv(search) : ladderToCsv(search);
}
