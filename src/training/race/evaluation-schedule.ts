import { VALIDATION_WINDOWS } from "../../data/dataset.ts";

const MOST_SPECTRA = 10;
const PROBED_STEPS = 60;

/** When a run stops for validation loss and diagnostics, and how much it validates on the way. */
export interface EvaluationSchedule {
  /** Ascending, from 0 to the last step. */
  steps: number[];
  /** Windows at each but the first, which has none, and the last, which has all. */
  windows: number;
  /** Those of `steps` at which spectra are taken, if they are on. */
  spectra: number[];
  /** Whether a step takes the method's probes, if they are on. */
  probes: (t: number) => boolean;
}

/**
 * These follow from the config alone, never from the clock, so that the same config gives the same curves.
 * On the way a run validates on a tenth as many windows as it trains on: as forward is a third of a step, about 3%.
 */
export function evaluationSchedule(
  { steps, batch }: { steps: number; batch: number },
  also: number[] = [],
): EvaluationSchedule {
  const count = Math.min(steps, Math.max(4, Math.min(50, Math.round(steps / 30))));
  const batches = Math.max(1, Math.floor(steps / 10 / Math.max(1, count - 1)));
  const regular = Array.from({ length: count + 1 }, (_, i) => Math.round((i * steps) / count));
  // Odd, so that a method with odd and even steps shows both.
  const probeStride = Math.round(steps / PROBED_STEPS) | 1;
  return {
    steps: [...new Set([...regular, ...also])].sort((a, b) => a - b),
    windows: Math.min(VALIDATION_WINDOWS, batches * batch),
    spectra: regular.filter((_, i) => i % Math.ceil(count / MOST_SPECTRA) === 0 || i === count),
    probes: (t) => (t - 1) % probeStride === 0,
  };
}
