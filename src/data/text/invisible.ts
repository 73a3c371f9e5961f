import { plural } from "../../common/format.ts";

/** Spreadsheets and web pages leave these in place of a space, or of nothing. */
const INVISIBLE = /[\u00a0\u200b\ufeff]/g;

/** A note if two texts that look alike in a preview would not train alike. */
export function describeInvisible(text: string): string[] {
  let count = 0;
  for (const _ of text.matchAll(INVISIBLE)) count++;
  return count > 0
    ? [`Kept ${plural(count, "no-break or zero-width space")}, which the model tells from a plain space.`]
    : [];
}
