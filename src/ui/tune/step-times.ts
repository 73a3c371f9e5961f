import { VALIDATION_WINDOWS } from "../../data/dataset.ts";
import { VALIDATION_EXAMPLES } from "../../data/examples.ts";
import { type Config, hasExamples, type RunConfig } from "../../experiment/config/config.ts";
import { keyOf, settingsKey } from "../../experiment/config/identity.ts";
import { hasEnded, stepsOf } from "../../experiment/results/progress.ts";
import type { Results } from "../../experiment/results/results.ts";
import { mean } from "../../experiment/results/statistics.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { pendingTrials, type TrialsLeft, trialConfig, trialsLeft } from "../../experiment/sweep/trials.ts";
import { RaceClient } from "../../training/worker/race-client.ts";
import { inputsFor } from "../state/inputs.ts";
import { canContinue, selectResults, useRace } from "../state/race.ts";
import { useTuning } from "./store.ts";

/** Enough for a step time that leaves out the first step, which is slow. */
const MEASURED_STEPS = 4;
/** No further method is measured after this long. The rest are taken to be as fast as those before. */
const MEASURING_MS = 10_000;
/** A validation pass is forward only, which is about this share of a step. */
const FORWARD_SHARE = 1 / 3;

/** Options and number formats change a step's time too, but seldom by enough to matter to an estimate. */
const speedKey = (config: Config, { method }: Pick<RunConfig, "method">): string =>
  keyOf([settingsKey(config), method]);

export function noteStepTime(config: Config, { runs }: Results): void {
  const found = runs.flatMap((run) => (run.stepMs === null ? [] : [[speedKey(config, run), run.stepMs]]));
  useTuning.setState(({ stepMs }) => ({ stepMs: { ...stepMs, ...Object.fromEntries(found) } }));
}

/** Takes what the race on the page has measured, if it ran on this adapter. */
export function noteRaceStepTimes(): void {
  const results = selectResults(useRace.getState());
  if (results && canContinue(results)) noteStepTime(results.config, results);
}

/** The seconds that the trials yet to be trained will take, if any of the sweep's methods has a step time. */
export function secondsLeft(sweep: Sweep, stepMs: Record<string, number>): TrialsLeft | undefined {
  const { config } = sweep;
  const times: (number | undefined)[] = config.runs.map((run) => stepMs[speedKey(config, run)]);
  const known = times.filter((ms) => ms !== undefined);
  if (known.length === 0) return undefined;
  const { steps, batch } = config.training;
  const validated = hasExamples(config.data) ? VALIDATION_EXAMPLES : VALIDATION_WINDOWS;
  const work = steps + (FORWARD_SHARE * validated) / batch;
  return trialsLeft(sweep, undefined, (run) => (work * (times[run] ?? mean(known))) / 1000);
}

/** Trains the first few steps of `config`, and gives what there is by then. */
function firstSteps(client: RaceClient, config: Config): Promise<Results | undefined> {
  return new Promise((resolve) => {
    const finish = (results?: Results): void => {
      unsubscribe();
      resolve(results);
    };
    const unsubscribe = client.subscribe(({ results }) => {
      const run = results?.runs[0];
      if (run && (hasEnded(run) || (run.stepMs !== null && stepsOf(run) >= MEASURED_STEPS))) finish(results);
    });
    void client.start(config, inputsFor(config)).then(({ results }) => finish(results));
  });
}

/** Times a few steps of each method that has trials left and no step time, in a worker that ends with the signal. */
export async function measureStepTimes(sweep: Sweep, signal: AbortSignal): Promise<void> {
  const client = new RaceClient();
  const began = performance.now();
  const close = (): void => client.close();
  signal.addEventListener("abort", close);
  const tried = new Set<string>();
  try {
    for (const trial of pendingTrials(sweep)) {
      const key = speedKey(sweep.config, sweep.config.runs[trial.run]);
      if (signal.aborted || performance.now() - began > MEASURING_MS) break;
      if (tried.has(key) || key in useTuning.getState().stepMs) continue;
      tried.add(key);
      const config = trialConfig(sweep, trial);
      const results = await firstSteps(client, config);
      if (results) noteStepTime(config, results);
      await client.reset();
    }
  } finally {
    close();
  }
}
