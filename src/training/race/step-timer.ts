import type { Reading } from "./submit-queue.ts";

/** Long enough to hide the cost of a submit, short enough for the page to draw and far from any watchdog. */
const SUBMIT_MS = 40;
const MAX_STEPS_PER_SUBMIT = 64;

/** One run's speed: its mean step time, and how many steps to put in its next submit. */
export class StepTimer {
  private recentMs = 0;
  private recentSteps = 0;

  constructor(
    private timedMs = 0,
    private timedSteps = 0,
  ) {}

  get stepMs(): number | undefined {
    if (this.timedSteps > 0) return this.timedMs / this.timedSteps;
    return this.recentSteps > 0 ? this.recentMs / this.recentSteps : undefined;
  }

  /** Grows at most fourfold, since one quick reading proves little. */
  get steps(): number {
    const fitting = Math.round((SUBMIT_MS * this.recentSteps) / Math.max(this.recentMs, 0.1));
    return Math.max(1, Math.min(fitting, Math.floor(4 * this.recentSteps), MAX_STEPS_PER_SUBMIT));
  }

  /** Returns the training time to count for these steps: the usual one if the reading was disturbed. */
  record(steps: number, { ms, disturbed }: Reading): number {
    if (disturbed && this.timedSteps > 0) return (steps * this.timedMs) / this.timedSteps;
    // The first submit also pays for the driver's own compiling and for zeroing buffers.
    if (!disturbed && this.recentSteps > 0) {
      this.timedMs += ms;
      this.timedSteps += steps;
    }
    // Sums rather than a mean of ratios: Firefox reports finished work in bursts.
    this.recentMs = 0.7 * this.recentMs + ms;
    this.recentSteps = 0.7 * this.recentSteps + steps;
    return ms;
  }
}
