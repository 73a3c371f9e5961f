export interface Progress {
  /** Summed over runs and seeds. A run that ended early counts in full. */
  steps: number;
  totalSteps: number;
  /** Present while shaders compile. The total grows as further runs and kinds of step come up. */
  compiling?: { done: number; total: number };
  /** Absent until there is a basis for it. */
  secondsLeft?: number;
}
