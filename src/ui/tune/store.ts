import { create } from "zustand";
import type { PlannedTrial, Sweep } from "../../experiment/sweep/format.ts";
import type { SweepSettings } from "../../experiment/sweep/grids.ts";

interface TuningState {
  settings: SweepSettings;
  sweep?: Sweep;
  running: boolean;
  /** The trial being trained, and the share of it that is done. */
  current?: PlannedTrial & { progress: number };
  problem?: string;
}

/** Apart from the code that tunes, which the first screen does not load. */
export const useTuning = create<TuningState>(() => ({ settings: {}, running: false }));
