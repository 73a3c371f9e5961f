/** ⌊ratio·n⌋, where 0.29 of 100 is 29 although the product falls just short. */
export function rankFromRatio(ratio: number, n: number): number {
  return Math.floor(ratio * n + 1e-9);
}
