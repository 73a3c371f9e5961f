import { create } from "zustand";
import type { Config } from "../../experiment/config/config.ts";
import { raceKey, sameSettings } from "../../experiment/config/identity.ts";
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
  race: RaceState;
  /** Shown until the client has results of its own. */
  opened?: OpenedResults;
  /** Pause was pressed and the worker has yet to confirm it. */
  pausing: boolean;
}

export const useRace = create<RaceStore>(() => ({ race: IDLE, pausing: false }));

export const selectResults = ({ race, opened }: RaceStore): Results | undefined => race.results ?? opened?.results;

export const isActive = ({ phase }: RaceState): boolean => phase === "running" || phase === "preparing";

export const selectTraining = ({ race, pausing }: RaceStore): boolean => !pausing && isActive(race);

let worker: RaceClient | undefined;
let raced: Config | undefined;

/** The page's client. Its worker is loaded when first needed. */
export function client(): RaceClient {
  if (!worker) {
    worker = new RaceClient();
    worker.subscribe((race) =>
      useRace.setState(({ opened, pausing }) => ({
        race,
        opened: race.results ? undefined : opened,
        pausing: pausing && isActive(race),
      })),
    );
  }
  return worker;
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
  const { race, opened, gpu, pausing } = useRace.getState();
  if (!gpu?.adapter || missingInput(config)) return;
  useRace.setState({ pausing: false });
  if ((pausing || race.phase === "paused") && raced && raceKey(raced) === raceKey(config)) return client().resume();
  raced = config;
  const usable = opened && canContinue(opened.results) ? opened : undefined;
  const earlier = usable?.checkpoint ? { checkpoint: usable.checkpoint } : { results: usable?.results };
  useRace.setState({ race: { ...race, phase: "preparing", error: undefined } });
  await client().start(config, { ...inputsFor(config), ...earlier });
}

export async function pauseRace(): Promise<void> {
  if (!selectTraining(useRace.getState())) return;
  useRace.setState({ pausing: true });
  await client().pause();
}

export async function resetRace(): Promise<void> {
  raced = undefined;
  await worker?.reset();
  useRace.setState({ race: IDLE, opened: undefined, pausing: false });
}

export async function restartRace(): Promise<void> {
  await resetRace();
  await startRace();
}

// A race takes in changes to its runs as it goes. Other settings would discard its progress, so it waits for Start.
useExperiment.subscribe(({ config }) => {
  if (!raced || raceKey(raced) === raceKey(config)) return;
  const state = useRace.getState();
  if (selectTraining(state)) void (sameSettings(raced, config) ? startRace() : pauseRace());
  else if (state.race.error) useRace.setState({ race: { ...state.race, error: undefined } });
});

useRace.subscribe((state) => keepAwake("race", selectTraining(state)));
