/** What a list of singular values, largest first, says about its matrix. A zero matrix has no value. */

export const SPECTRA = ["weight", "gradient", "update", "change"] as const;
export type SpectrumOf = (typeof SPECTRA)[number];

/**
 * The share of the largest singular value below which the others are rounding noise. An update, like the
 * change since the start of fine-tuning, is the difference of two
 * float32 weights, and so is known less well than they are.
 */
export const RESOLUTION: Record<SpectrumOf, number> = { weight: 1e-6, gradient: 1e-6, update: 1e-4, change: 1e-5 };

const ENERGY = 0.9;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const squares = (values: readonly number[]): number[] => values.map((value) => value * value);

/** ‖A‖²_F / σ₁² / min(m, n) */
export function normalizedStableRank(values: readonly number[]): number {
  return total(squares(values)) / values[0] ** 2 / values.length;
}

/** The exponential of the entropy of σ / Σσ. */
export function entropyRank(values: readonly number[]): number {
  const sum = total(values);
  return sum > 0
    ? Math.exp(-total(values.map((value) => (value > 0 ? (value / sum) * Math.log(value / sum) : 0))))
    : Number.NaN;
}

/** The fewest singular values that hold 90% of Σσ². */
export function energyRank(values: readonly number[]): number {
  let lacking = ENERGY * total(squares(values));
  if (lacking === 0) return Number.NaN;
  let rank = 0;
  while (lacking > 0) lacking -= values[rank++] ** 2;
  return rank;
}

/** Whether the smallest singular value is lost in rounding, so that the condition number is only a lower bound. */
export function isUnresolved(values: readonly number[], of: SpectrumOf): boolean {
  return values[values.length - 1] < RESOLUTION[of] * values[0];
}

/** ln(σ₁ / σ_q) */
export function logCondition(values: readonly number[], of: SpectrumOf): number {
  return -Math.log(Math.max(values[values.length - 1] / values[0], RESOLUTION[of]));
}

/** The shares of every matrix's numbers that the compression experiment removes. */
export const COMPRESSION_RATIOS = [0, 0.2, 0.4, 0.6, 0.8];

/** The rank at which two factors of an m×n matrix hold all but `ratio` of its numbers. */
export function compressedRank(m: number, n: number, ratio: number): number {
  return Math.max(1, Math.floor(((1 - ratio) * m * n) / (m + n) + 1e-9));
}
