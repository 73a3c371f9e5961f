import type { TrialsLeft } from "../../experiment/sweep/trials.ts";

/** No more exactly than an estimate deserves. */
function rounded(seconds: number): string {
  if (seconds < 57.5) return `${Math.max(5, 5 * Math.round(seconds / 5))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${Number((seconds / 3600).toPrecision(2))} h`;
}

/** A range of seconds, in words. */
export function aboutTime({ least, most }: TrialsLeft): string {
  return `about ${[...new Set([least, most].map(rounded))].join(" to ")}`;
}
