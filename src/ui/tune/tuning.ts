import { messageOf } from "../../common/errors.ts";
import type { Config } from "../../experiment/config/config.ts";
import { raceKey } from "../../experiment/config/identity.ts";
import { hasEnded, progressOf } from "../../experiment/results/progress.ts";
import type { Results } from "../../experiment/results/results.ts";
import { sweepCurves } from "../../experiment/sweep/curves.ts";
import type { PlannedTrial, Sweep } from "../../experiment/sweep/format.ts";
import { DEFAULT_POINTS, type SweepSettings, sweepableOptions } from "../../experiment/sweep/grids.ts";
import { type Search, samePlan, sweepOf } from "../../experiment/sweep/search.ts";
import { planSweep } from "../../experiment/sweep/sweep.ts";
import { runSweep } from "../../experiment/sweep/trials.ts";
import { RaceClient } from "../../training/worker/race-client.ts";
import { showDialog } from "../state/dialogs.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { inputsFor } from "../state/inputs.ts";
import { pauseRace, selectTraining, useRace } from "../state/race.ts";
import { keepAwake } from "../state/wakeLock.ts";
import { useTuning } from "./store.ts";
import { dropOldTrials, keepTrial, recallTrial } from "./trials.ts";

let session: AbortController | undefined;

export function stopTuning(): void {
  session?.abort();
  useTuning.setState({ running: false, current: undefined });
  keepAwake("tuning", false);
}

/** Trains trials in a worker of their own, which leaves the race as it is and ends with the signal. */
function trialTrainer(signal: AbortSignal): (config: Config, trial: PlannedTrial) => Promise<Results> {
  const worker = new RaceClient();
  signal.addEventListener("abort", () => worker.close());
  return async (config, trial) => {
    const known = await recallTrial(config);
    if (known) return known;
    signal.throwIfAborted();
    await worker.reset();
    const stop = worker.subscribe(({ results }) => {
      if (!signal.aborted) useTuning.setState({ current: { ...trial, progress: results ? progressOf(results) : 0 } });
    });
    const { results, error } = await worker.start(config, inputsFor(config)).finally(stop);
    if (error || !results) throw new Error(error?.message ?? "The trial gave no results.");
    if (results.runs.every((run) => hasEnded(run) && run.status !== "failed")) await keepTrial(config, results);
    return results;
  };
}

/** Trains what the shown sweep still lacks. */
export async function continueTuning(): Promise<void> {
  const { sweep } = useTuning.getState();
  if (!sweep) return;
  stopTuning();
  void pauseRace();
  session = new AbortController();
  const { signal } = session;
  useTuning.setState({ running: true, problem: undefined });
  keepAwake("tuning", true);
  try {
    await dropOldTrials();
    signal.throwIfAborted();
    const onTrial = (sweep: Sweep): void => void (signal.aborted || useTuning.setState({ sweep }));
    await runSweep(sweep, { train: trialTrainer(signal), onTrial, signal });
  } catch (error) {
    if (!signal.aborted) useTuning.setState({ problem: messageOf(error) });
  }
  if (!signal.aborted) stopTuning();
}

/** Plans a sweep of the present experiment, and starts on it. */
export async function tune(settings: SweepSettings): Promise<void> {
  const { config } = useExperiment.getState();
  const { sweep: earlier } = useTuning.getState();
  stopTuning();
  try {
    const planned = planSweep(config, { ...settings, budget: settings.points ?? DEFAULT_POINTS });
    useTuning.setState({ settings, sweep: earlier && samePlan(earlier, planned) ? earlier : planned });
  } catch (error) {
    return useTuning.setState({ settings, sweep: undefined, problem: messageOf(error) });
  }
  await continueTuning();
}

/** One click: shows the sweep of this experiment if there is one, and else starts it. */
export function tuneAll(): void {
  const { config } = useExperiment.getState();
  const { sweep, settings } = useTuning.getState();
  showDialog({ name: "tune" });
  if (sweep && raceKey(sweep.config) === raceKey(config)) return;
  void tune(sweepableOptions(config).includes(settings.option ?? "lr") ? settings : {});
}

export function showSearch(search: Search): void {
  const sweep = sweepOf(search);
  stopTuning();
  const points = Math.max(...sweep.grids.map((grid) => grid.length));
  useTuning.setState({ sweep, settings: { option: sweep.option, points }, problem: undefined });
  showDialog({ name: "tune" });
}

/** Gives each run of the experiment its best value. Returns the reason if that is refused. */
export function applyBest(sweep: Sweep): string | undefined {
  return edit(({ runs }) => {
    for (const { run, best, complete } of sweepCurves(sweep)) {
      if (complete && best !== null) runs[run].options = { ...runs[run].options, [sweep.option]: best };
    }
  });
}

// A sweep is of one experiment. Its finished trials are kept, so dropping it loses nothing.
useExperiment.subscribe(({ config }) => {
  const { sweep } = useTuning.getState();
  if (!sweep || raceKey(sweep.config) === raceKey(config)) return;
  stopTuning();
  useTuning.setState({ sweep: undefined });
});

// Sharing the GPU would spoil the race's step times.
useRace.subscribe((state) => selectTraining(state) && useTuning.getState().running && stopTuning());
