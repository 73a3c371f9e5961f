/** A number in [0, 1) with 53 random bits, fixed by its integer keys alone: there is no state to save or to share. */
export function uniformAt(...keys: number[]): number {
  let high = 0x243f6a88;
  let low = 0x13198a2e;
  for (const key of keys) {
    high = scramble(high + scramble(key ^ low));
    low = scramble(low + high + Math.floor(key / 2 ** 32));
  }
  return ((high >>> 5) * 2 ** 26 + (low >>> 6)) / 2 ** 53;
}

/** The finalizer of MurmurHash3. */
function scramble(word: number): number {
  let x = word | 0;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
