import { InputError, quote } from "../../common/errors.ts";
import type { RunInput } from "../config/config.ts";
import { mergeResults } from "../results/merge.ts";
import type { Results } from "../results/results.ts";
import type { Sweep } from "../sweep/format.ts";
import { planSweep } from "../sweep/sweep.ts";
import { runSweep, type SweepHooks } from "../sweep/trials.ts";
import { type LeaderboardSetting, ruleEntry } from "./leaderboard.ts";
import { SEEDS, studyConfig, TUNING } from "./protocol.ts";
import { slimmed, withoutTimes } from "./slim-results.ts";

/** Runs that have been through the protocol: their tuning, and their results at the rate that won. */
export interface Entries {
  sweep: Sweep;
  results: Results;
}

/** All that a user's own run has to train for a place on a leaderboard: the search, and then the winner's seeds. */
export function planEntry(run: RunInput, setting: LeaderboardSetting): Sweep {
  const config = studyConfig({ setting, runs: [run.code === undefined ? run : ruleEntry(run, setting)] });
  return { ...planSweep(config, TUNING), retrain: true };
}

/** Trains a planned entry. It gives nothing if it is stopped. */
export async function trainEntry(plan: Sweep, hooks: SweepHooks): Promise<Entries | undefined> {
  const reported: Results[] = [];
  const train: SweepHooks["train"] = async (config, trial) => {
    const results = await hooks.train(config, trial);
    const failed = results?.runs.find(({ status }) => status === "failed");
    if (failed) throw new Error(failed.reason);
    // A stored trial may come from a run of another name.
    if (results && trial.seed !== plan.tuningSeed) reported.push({ ...results, config });
    return results;
  };
  const sweep = await runSweep(plan, { ...hooks, train });
  if (hooks.signal?.aborted) return undefined;
  if (reported.length < SEEDS.length) {
    throw new InputError(`${quote(plan.config.runs[0].label)} diverged at every learning rate tried. Lower its lr.`);
  }
  // Rounded as the records are, so that the same run ties with its row.
  return { sweep, results: slimmed(withoutTimes(mergeResults(reported))) };
}
