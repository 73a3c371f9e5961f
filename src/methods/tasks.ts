/** What a method knows when it cuts a run into tasks. */
export interface TaskLimits {
  steps: number;
  /** How many texts there are. A reference case has no limit. */
  texts: number;
}

/** The task of step t, counted from 0, given the first step of each. */
export function taskAt(starts: readonly number[], t: number): number {
  return Math.max(
    0,
    starts.findLastIndex((start) => start <= t),
  );
}
