import { formatCount } from "../common/format.ts";
import { trainingCount } from "./dataset.ts";

const PARTS = 9;
const BUCKETS = 4096;
const PAIRS_SAMPLED = 50_000;
/**
 * The validation text must be this many times as far from the training text as a typical part of that is. Among a
 * thousand stretches of Moby-Dick, of 3,000 to 300,000 characters, the largest ratio is 2.2.
 */
const LEAST_RATIO = 2.5;
/** Generated text is so even that its ratios are those of noise. */
const LEAST_EXCESS = 0.02;
const GUTENBERG_END = /\*{3} ?END OF (THE|THIS) PROJECT GUTENBERG/i;
/** Project Gutenberg's licence is some 19,000 characters long. */
const LICENCE_WITHIN = 60_000;

/** A note if the last tenth of a text, which validates, is unlike the rest, so that its loss measures something else. */
export function describeValidationShift(text: string): string | undefined {
  const tail = text.slice(-LICENCE_WITHIN);
  const licence = tail.length - tail.search(GUTENBERG_END);
  if (licence <= tail.length && licence > text.length / 1000) {
    return (
      `The last tenth of the text, which validates, is unlike the rest: its last ${formatCount(licence)} characters ` +
      "are Project Gutenberg's licence. Cut that off, so that validation loss measures the book."
    );
  }
  const cut = trainingCount(text.length);
  if (!standsApart(text.slice(0, cut), text.slice(cut))) return undefined;
  return (
    "The last tenth of the text, which validates, is unlike the rest, so validation loss will not measure what was " +
    "trained on. Cut off any licence or index, shuffle sorted records, or set data.validationFile."
  );
}

/** Compares how often each pair of neighbouring characters occurs. */
function standsApart(train: string, validation: string): boolean {
  const size = Math.floor(train.length / PARTS);
  if (size < 2 || validation.length < 2) return false;
  const parts = Array.from({ length: PARTS }, (_, i) => pairShares(train.slice(i * size, (i + 1) * size)));
  const distances = parts
    .map((part) =>
      distance(
        part,
        parts.filter((other) => other !== part),
      ),
    )
    .sort((a, b) => a - b);
  const [typical, furthest] = [distances[PARTS >> 1], distances[PARTS - 1]];
  const own = distance(pairShares(validation), parts);
  return own > LEAST_RATIO * typical && own > furthest + LEAST_EXCESS;
}

function pairShares(text: string): Float64Array {
  const counts = new Float64Array(BUCKETS);
  const pairs = Math.min(PAIRS_SAMPLED, text.length - 1);
  for (let pair = 0; pair < pairs; pair++) {
    const at = Math.floor((pair * (text.length - 1)) / pairs);
    counts[(text.charCodeAt(at) * 67 + text.charCodeAt(at + 1)) % BUCKETS] += 1 / pairs;
  }
  return counts;
}

/** The squared Hellinger distance from the mean of `others`: 0 for the same shares, 1 for no pair in common. */
function distance(shares: Float64Array, others: Float64Array[]): number {
  const mean = (bucket: number): number => others.reduce((sum, other) => sum + other[bucket], 0) / others.length;
  return 1 - shares.reduce((sum, share, bucket) => sum + (share && Math.sqrt(share * mean(bucket))), 0);
}
