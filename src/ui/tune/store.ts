import { create } from "zustand";
import type { SweepSettings } from "../../experiment/sweep/grids.ts";
import type { PlannedTrial, Sweep } from "../../experiment/sweep/sweep.ts";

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
