import type { Series } from "../../experiment/results/results.ts";

/** As multiples of the starting loss: what a spike may reach, and what a run may not stay above. */
const EXPLODED = 10;
const HIGH = 2;
const HIGH_STEPS = 20;
const COLLAPSED_STEPS = 3;

export interface Divergence {
  /** The first step that was out of bounds. Curves are cut there, so that they stretch no axis. */
  onset: number;
  reason: string;
}

/** Judges a run by its newest training loss. It reads nothing but the curve, so pacing and resuming cannot change it. */
export function trainingDivergence(losses: Series, vocabulary: number): Divergence | undefined {
  const [step, loss] = losses[losses.length - 1];
  const start = startingLoss(losses, vocabulary);
  const high = streak(losses, (value) => !(value <= HIGH * start));
  const onset = step - high + 1;
  if (!Number.isFinite(loss)) return { onset, reason: `The loss overflowed at step ${step}.` };
  if (loss > EXPLODED * start) return { onset, reason: `The loss reached ${loss.toPrecision(3)} at step ${step}.` };
  if (high >= HIGH_STEPS) return stayedHigh(onset);
  // Once activations overflow, the last norm gives zeros, and every batch has the loss of a uniform guess.
  if (isUniform(loss, vocabulary, 1e-4) && streak(losses, (value) => value === loss) >= COLLAPSED_STEPS) {
    return collapsed(step - COLLAPSED_STEPS + 1);
  }
  return undefined;
}

/** Judges the weights after the last step, which no training loss has seen. */
export function finalDivergence(losses: Series, valLoss: number, vocabulary: number): Divergence | undefined {
  const [step] = losses[losses.length - 1];
  const start = startingLoss(losses, vocabulary);
  const high = streak(losses, (value) => value > HIGH * start);
  // A high validation loss alone is overfitting, which a short text invites.
  if (high > 0 && valLoss > HIGH * start) return stayedHigh(step - high + 1);
  if (!isPlausible(losses, valLoss, vocabulary)) {
    return { onset: step + 1, reason: `The validation loss was ${valLoss.toPrecision(3)} after the last step.` };
  }
  return isUniform(valLoss, vocabulary, 2e-6) ? collapsed(step + 1) : undefined;
}

export function isPlausible(losses: Series, loss: number, vocabulary: number): boolean {
  return loss <= EXPLODED * startingLoss(losses, vocabulary);
}

function startingLoss([[, first]]: Series, vocabulary: number): number {
  return Math.max(Math.log(vocabulary), Number.isFinite(first) ? first : 0);
}

function isUniform(loss: number, vocabulary: number, tolerance: number): boolean {
  return Math.abs(loss / Math.log(vocabulary) - 1) < tolerance;
}

function streak(losses: Series, holds: (loss: number) => boolean): number {
  let count = 0;
  while (count < losses.length && holds(losses[losses.length - 1 - count][1])) count++;
  return count;
}

function stayedHigh(onset: number): Divergence {
  return { onset, reason: `The loss stayed above twice its starting value from step ${onset}.` };
}

function collapsed(onset: number): Divergence {
  return { onset, reason: `The weights overflowed at step ${onset - 1}, leaving a uniform guess.` };
}
