import { create } from "zustand";
import type { Config } from "../../experiment/config/config.ts";
import { raceKey, sameSettings } from "../../experiment/config/identity.ts";
import { asStopped } from "../../experiment/results/progress.ts";
import { adapterName, type Results } from "../../experiment/results/results.ts";
import { type AdapterStatus, IDLE, type RaceState } from "../../training/worker/protocol.ts";
import { RaceClient } from "../../training/worker/race-client.ts";
import { useExperiment } from "./experiment.ts";
import { inputsFor, missingInput, useInputs } from "./inputs.ts";
import { keepAwake } from "./wakeLock.ts";

/** Results that were not trained in this tab just now. */
export interface OpenedResults {
  results: Results;
  /** Where they are from: a file's name, say. */
  source: string;
  checkpoint?: Blob;
}

interface RaceStore {
  /** Absent until the browser has answered. */
  gpu?: AdapterStatus;
  /** The client's state. Only `mirror` writes it: to change it, ask the client. */
  race: RaceState;
  /** Shown until the client has results of its own. */
  opened?: OpenedResults;
  /** The config that the client was last asked to race. */
  requested?: Config;
  /** A button was pressed, and the worker has yet to confirm it. */
  pending?: "start" | "pause";
}

export const useRace = create<RaceStore>(() => ({ race: IDLE }));

export const selectResults = ({ race, opened }: RaceStore): Results | undefined => race.results ?? opened?.results;

export const isActive = ({ phase }: RaceState): boolean => phase === "running" || phase === "preparing";

export const selectTraining = ({ race, pending }: RaceStore): boolean =>
  pending ? pending === "start" : isActive(race);

/** The page's client. Its worker is loaded when first needed. */
const raceClient = new RaceClient();
/** Where to go on from if the worker crashes. */
let lastCheckpoint: Blob | undefined;
const leaveListeners = new Set<(next?: Config) => void>();

export const client = (): RaceClient => raceClient;

function mirror(race: RaceState): void {
  useRace.setState(({ race: before, opened, pending }) => {
    const failed = race.error !== undefined && race.error !== before.error;
    const confirmed = failed || isActive(race) === (pending === "start");
    // Only a crash takes the results away from a race that fails. They stay on the page, and Start goes on from them.
    if (failed && before.results && !race.results) {
      opened = { results: asStopped(before.results), checkpoint: lastCheckpoint, source: "Before the worker stopped" };
    }
    return { race, opened: race.results ? undefined : opened, pending: confirmed ? undefined : pending };
  });
}

raceClient.subscribe(mirror);

/** Calls `listener` just before the race is reset or gives way to `next`, while its checkpoint can still be asked for. */
export function beforeLeavingRace(listener: (next?: Config) => void): void {
  leaveListeners.add(listener);
}

/** A checkpoint of the race as it is now. A lost device or worker gives none. */
export async function takeCheckpoint(): Promise<Blob | undefined> {
  if (!raceClient.state.results) return undefined;
  const checkpoint = await raceClient.checkpoint().catch(() => undefined);
  if (checkpoint && raceClient.state.results) lastCheckpoint = checkpoint;
  return checkpoint;
}

export function useCanTrain(): boolean {
  const config = useExperiment((state) => state.config);
  const missing = useInputs((inputs) => missingInput(config, inputs));
  return useRace((state) => state.gpu?.adapter !== undefined) && !missing;
}

/** Step times from another adapter must not stand in one table with this one's. */
export function canContinue({ adapter }: Results): boolean {
  const own = useRace.getState().gpu?.adapter;
  return own !== undefined && adapterName(own) === adapterName(adapter);
}

/** Trains what the experiment still lacks: all of it, its new runs, or the rest of a paused race. */
export async function startRace(): Promise<void> {
  const { config } = useExperiment.getState();
  const { race, opened, gpu, requested, pending } = useRace.getState();
  if (!gpu?.adapter || missingInput(config)) return;
  if ((pending === "pause" || race.phase === "paused") && requested && raceKey(requested) === raceKey(config)) {
    useRace.setState({ pending: undefined });
    return raceClient.resume();
  }
  for (const listener of leaveListeners) listener(config);
  useRace.setState({ requested: config, pending: "start" });
  // Both, since the results may hold runs that ended after the checkpoint was taken.
  const earlier = opened && canContinue(opened.results) ? opened : undefined;
  lastCheckpoint = earlier?.checkpoint ?? lastCheckpoint;
  await raceClient.start(config, { ...inputsFor(config), results: earlier?.results, checkpoint: earlier?.checkpoint });
}

export async function pauseRace(): Promise<void> {
  if (!selectTraining(useRace.getState())) return;
  useRace.setState({ pending: "pause" });
  await raceClient.pause();
}

export async function resetRace(): Promise<void> {
  for (const listener of leaveListeners) listener();
  useRace.setState({ requested: undefined });
  await raceClient.reset();
  lastCheckpoint = undefined;
  useRace.setState({ opened: undefined, pending: undefined });
}

export async function restartRace(): Promise<void> {
  await resetRace();
  await startRace();
}

// A race takes in changes to its runs as it goes. Other settings would discard its progress, so it waits for Start.
useExperiment.subscribe(({ config }) => {
  const state = useRace.getState();
  const { requested, race } = state;
  if (!requested || raceKey(requested) === raceKey(config)) return;
  if (selectTraining(state)) void (sameSettings(requested, config) ? startRace() : pauseRace());
  else if (race.error) void raceClient.dismissError();
});

useRace.subscribe((state) => keepAwake("race", selectTraining(state)));
