import { messageOf } from "../../common/errors.ts";
import type { Config } from "../../experiment/config/config.ts";
import { raceKey } from "../../experiment/config/identity.ts";
import { sweepCurves } from "../../experiment/sweep/curves.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { type Search, sweepOf, withLabels, withSweep } from "../../experiment/sweep/search.ts";
import { withBudget } from "../../experiment/sweep/sweep.ts";
import { runSweep, withTrials } from "../../experiment/sweep/trials.ts";
import { showDialog } from "../state/dialogs.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { missingInput } from "../state/inputs.ts";
import { pauseRace, selectTraining, useRace } from "../state/race.ts";
import { keepAwake } from "../state/wakeLock.ts";
import { choicesOf, openingChoices, planSearch, rememberChoices } from "./choices.ts";
import { measureStepTimes, noteRaceStepTimes } from "./step-times.ts";
import { type Choices, type Plan, type SearchKind, useTuning } from "./store.ts";
import { withStoredTrials } from "./stored-trials.ts";
import { trialTrainer } from "./trial-trainer.ts";

/** Ends whatever is using the GPU here: the trials of a search, or the measurement of step times. */
let work: AbortController | undefined;

function updatePlan(kind: SearchKind, part: Partial<Plan>): void {
  const plan = useTuning.getState()[kind];
  if (plan) useTuning.setState({ [kind]: { ...plan, ...part } });
}

/** Gives the shown search those trials of `sweep` that it has a use for. */
function addTrials(kind: SearchKind, sweep: Sweep): void {
  const search = useTuning.getState()[kind]?.search;
  if (!search) return;
  const own = sweepOf(search);
  if (own.option === sweep.option && raceKey(own.config) === raceKey(sweep.config)) {
    updatePlan(kind, { search: withSweep(search, withTrials(own, sweep)) });
  }
}

export function stopTuning(): void {
  work?.abort();
  useTuning.setState({ running: undefined, current: undefined, measuring: false });
  keepAwake("tuning", false);
}

function beginWork(): AbortSignal {
  stopTuning();
  work = new AbortController();
  return work.signal;
}

/** Trains what the shown search still lacks. Only a press of its button comes here. */
export async function startTuning(kind: SearchKind): Promise<void> {
  const plan = useTuning.getState()[kind];
  if (!plan?.search) return;
  void pauseRace();
  const signal = beginWork();
  rememberChoices(kind, plan.search.config, plan.choices);
  updatePlan(kind, { problem: undefined });
  useTuning.setState({ running: kind });
  keepAwake("tuning", true);
  try {
    await runSweep(sweepOf(plan.search), {
      train: trialTrainer(signal, (current) => useTuning.setState({ current })),
      onTrial: (sweep) => addTrials(kind, sweep),
      signal,
    });
  } catch (error) {
    if (!signal.aborted) updatePlan(kind, { problem: messageOf(error) });
  }
  if (!signal.aborted) stopTuning();
}

/** Finds the trials that are done already, and the step times that the estimate for the others lacks. */
async function survey(kind: SearchKind): Promise<void> {
  const search = useTuning.getState()[kind]?.search;
  if (!search) return;
  noteRaceStepTimes();
  // A measurement beside other training would spoil both.
  const race = useRace.getState();
  const free =
    race.gpu?.adapter && !selectTraining(race) && !useTuning.getState().running && !missingInput(search.config);
  const signal = free ? beginWork() : undefined;
  if (signal) useTuning.setState({ measuring: true });
  const sweep = await withStoredTrials(sweepOf(search));
  addTrials(kind, sweep);
  if (!signal) return;
  // Whatever keeps a method from being measured will be told when its trial starts.
  await measureStepTimes(sweep, signal).catch(() => undefined);
  if (!signal.aborted) stopTuning();
}

function planned(kind: SearchKind, choices: Choices): Plan {
  try {
    return { choices, search: planSearch(kind, useExperiment.getState().config, choices) };
  } catch (error) {
    return { choices, problem: messageOf(error) };
  }
}

/** Makes ready what a dialog shows. Returns what to do when it closes. */
export function prepareSearch(kind: SearchKind): () => void {
  if (!useTuning.getState()[kind]) {
    useTuning.setState({ [kind]: planned(kind, openingChoices(kind, useExperiment.getState().config)) });
  }
  void survey(kind);
  return () => useTuning.getState().measuring && stopTuning();
}

/** Plans the search anew, with every trial that it can still use. Training waits until it is asked for again. */
export function choose(kind: SearchKind, change: Partial<Choices>): void {
  const { [kind]: earlier, running } = useTuning.getState();
  if (!earlier) return;
  if (running === kind) stopTuning();
  const choices = { ...earlier.choices, ...change };
  const { search } = earlier;
  // A search from a file may have grids and a seed that no choices give, which a larger budget must not lose.
  const raised = search && Object.keys(change).join() === "budget" && choices.budget >= earlier.choices.budget;
  const plan = raised
    ? { choices, search: withSweep(search, withBudget(sweepOf(search), choices.budget)) }
    : planned(kind, choices);
  useTuning.setState({ [kind]: plan });
  if (search) addTrials(kind, sweepOf(search));
  if (plan.search) rememberChoices(kind, plan.search.config, choices);
  void survey(kind);
}

/** Shows a search from a file, whose experiment is the present one. */
export function showSearch(search: Search): void {
  stopTuning();
  const named = withLabels(search, useExperiment.getState().config);
  useTuning.setState({ [search.kind]: { choices: choicesOf(search), search: named } });
  showDialog({ name: "tune", kind: search.kind });
}

/** Gives each run of the experiment its best value. Returns whether that was allowed. */
export function applyBest(sweep: Sweep): boolean {
  const problem = edit(({ runs }) => {
    for (const { run, best, complete } of sweepCurves(sweep)) {
      if (complete && best !== null) runs[run].options = { ...runs[run].options, [sweep.option]: best };
    }
  });
  if (problem) updatePlan("sweep", { problem });
  return !problem;
}

/** A search is of one experiment. Its finished trials are kept, so dropping it loses nothing. */
function followExperiment(kind: SearchKind, config: Config): void {
  const { [kind]: plan, running } = useTuning.getState();
  if (!plan) return;
  if (plan.search && raceKey({ ...plan.search.config, diagnostics: config.diagnostics }) === raceKey(config)) {
    updatePlan(kind, { search: withLabels(plan.search, config) });
    return;
  }
  if (running === kind) stopTuning();
  useTuning.setState({ [kind]: undefined });
}

useExperiment.subscribe(({ config }, before) => {
  if (config !== before.config) for (const kind of ["sweep", "ladder"] as const) followExperiment(kind, config);
});

// Sharing the GPU would spoil the race's step times.
useRace.subscribe((state) => selectTraining(state) && work?.signal.aborted === false && stopTuning());
