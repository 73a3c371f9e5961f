import { hasEnded, progressOf } from "../../experiment/results/progress.ts";
import type { SweepHooks } from "../../experiment/sweep/trials.ts";
import { RaceClient } from "../../training/worker/race-client.ts";
import { inputsFor } from "../state/inputs.ts";
import { noteStepTime } from "./step-times.ts";
import type { TrialProgress } from "./store.ts";
import { keepTrial, recallTrial } from "./stored-trials.ts";

/** Trains trials in a worker of their own, which leaves the race as it is and ends with the signal. */
export function trialTrainer(signal: AbortSignal, onProgress: (current: TrialProgress) => void): SweepHooks["train"] {
  const worker = new RaceClient();
  signal.addEventListener("abort", () => worker.close());
  return async (config, trial) => {
    const known = await recallTrial(config);
    if (known) return known;
    signal.throwIfAborted();
    // Each trial takes the place of the one before, and so finds the data loaded.
    const stop = worker.subscribe(({ results }) => {
      if (!signal.aborted) onProgress({ ...trial, progress: results ? progressOf(results) : 0 });
    });
    const { results, error } = await worker.start(config, inputsFor(config)).finally(stop);
    if (error || !results) throw new Error(error?.message ?? "The trial gave no results.");
    noteStepTime(results);
    if (results.runs.every((run) => hasEnded(run) && run.status !== "failed")) await keepTrial(config, results);
    return results;
  };
}
