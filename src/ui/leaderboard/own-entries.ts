import { create } from "zustand";
import { messageOf } from "../../common/errors.ts";
import type { RunInput } from "../../experiment/config/config.ts";
import { keyOf } from "../../experiment/config/identity.ts";
import { type Entries, planEntry, trainEntry } from "../../experiment/studies/entry.ts";
import type { LeaderboardSetting } from "../../experiment/studies/leaderboard.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { pauseRace, selectTraining, useRace } from "../state/race.ts";
import { keepAwake } from "../state/wakeLock.ts";
import type { TrialProgress } from "../tune/store.ts";
import { trialTrainer } from "../tune/trial-trainer.ts";
import { stopTuning } from "../tune/tuning.ts";

interface OwnEntries {
  entries: (Entries & { setting: LeaderboardSetting })[];
  /** The entry being trained, as far as it has come. */
  sweep?: Sweep;
  current?: TrialProgress;
  problem?: string;
}

/** The visitor's own rows. The browser keeps their trials, so entering a run again after a reload trains nothing. */
export const useOwnEntries = create<OwnEntries>(() => ({ entries: [] }));

let work: AbortController | undefined;

export function stopEntry(): void {
  work?.abort();
  work = undefined;
  useOwnEntries.setState({ sweep: undefined, current: undefined });
  keepAwake("leaderboard", false);
}

export async function enter(run: RunInput, setting: LeaderboardSetting): Promise<void> {
  stopEntry();
  work = new AbortController();
  const { signal } = work;
  try {
    const plan = planEntry(run, setting);
    stopTuning();
    void pauseRace();
    keepAwake("leaderboard", true);
    useOwnEntries.setState({ sweep: plan, problem: undefined });
    const entry = await trainEntry(plan, {
      signal,
      train: trialTrainer(signal, (current) => useOwnEntries.setState({ current })),
      onTrial: (sweep) => void (signal.aborted || useOwnEntries.setState({ sweep })),
    });
    const others = useOwnEntries.getState().entries.filter(({ sweep }) => keyOf(sweep.config) !== keyOf(plan.config));
    if (entry) useOwnEntries.setState({ entries: [...others, { ...entry, setting }] });
  } catch (error) {
    if (!signal.aborted) useOwnEntries.setState({ problem: messageOf(error) });
  }
  if (!signal.aborted) stopEntry();
}

// Sharing the GPU would spoil the race's step times.
useRace.subscribe((state, before) => work && selectTraining(state) && !selectTraining(before) && stopEntry());
