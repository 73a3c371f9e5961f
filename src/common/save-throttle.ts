/** However large the files grow, saving takes at most about one part in this many of the time. */
const REST_FACTOR = 20;

/** Says when the next automatic save is due: the longer a save took, the later. */
export class SaveThrottle {
  private dueAt: number;

  constructor(
    private readonly leastMs: number,
    firstMs = leastMs,
  ) {
    this.dueAt = performance.now() + firstMs;
  }

  get due(): boolean {
    return performance.now() >= this.dueAt;
  }

  /** Saves, due or not. No other save is due meanwhile. */
  async run(save: () => Promise<void>): Promise<void> {
    const began = performance.now();
    this.dueAt = Infinity;
    try {
      await save();
    } finally {
      const ended = performance.now();
      this.dueAt = ended + Math.max(this.leastMs, REST_FACTOR * (ended - began));
    }
  }
}
