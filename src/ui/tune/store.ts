import { create } from "zustand";
import type { PlannedTrial } from "../../experiment/sweep/format.ts";
import type { Search } from "../../experiment/sweep/search.ts";
import type { TrialTimes } from "./estimate.ts";

export type SearchKind = Search["kind"];

/** What the visitor has chosen in a dialog. */
export interface Choices {
  option: string;
  /** A ladder's values as they were typed, or nothing for its default ones. */
  values: string;
  points: number;
  budget: number;
  /** Off, a sweep tunes on the reported seeds. A ladder never does. */
  unreported: boolean;
}

/** The sweep or the ladder of the present experiment. */
export interface Plan {
  choices: Choices;
  /** Absent if the choices were refused. */
  search?: Search;
  problem?: string;
}

/** The trial being trained, and the share of it that is done. */
export type TrialProgress = PlannedTrial & { progress: number };

interface TuningState {
  sweep?: Plan;
  ladder?: Plan;
  running?: SearchKind;
  current?: TrialProgress;
  /** What trials and measurements have found. */
  trialMs: TrialTimes;
  measuring: boolean;
}

/** Apart from the code that tunes, which the first screen does not load. */
export const useTuning = create<TuningState>(() => ({ trialMs: {}, measuring: false }));
