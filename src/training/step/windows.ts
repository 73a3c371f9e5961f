import { type Targets, UNSCORED } from "../../ops/layers/cross-entropy.ts";
import type { TokenSource } from "../../ops/layers/embedding.ts";

export function scoredCount(targets: Uint32Array): number {
  return targets.reduce((count, target) => count + Number(target < UNSCORED), 0);
}

/** A window's inputs are all of its tokens but the last, and its targets all but the first. */
export function splitWindows(
  windows: (t: number) => Uint32Array,
  { batch, sequence }: { batch: number; sequence: number },
): { inputs: TokenSource; targets: Targets } {
  const count = batch * sequence;
  const shifted = (t: number, by: number): Uint32Array => {
    const [source, tokens] = [windows(t), new Uint32Array(count)];
    for (let row = 0; row < batch; row++) {
      const start = row * (sequence + 1) + by;
      tokens.set(source.subarray(start, start + sequence), row * sequence);
    }
    return tokens;
  };
  return {
    inputs: { count, at: (t) => shifted(t, 0).map((token) => token % UNSCORED) },
    targets: {
      count,
      at: (t) => shifted(t, 1),
      scored: (t) => scoredCount(shifted(t, 1)),
    },
  };
}
