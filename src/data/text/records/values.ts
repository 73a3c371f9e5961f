import { InputError, quote } from "../../../common/errors.ts";
import { plural } from "../../../common/format.ts";
import { LIMITS, mebibytes } from "../../../common/limits.ts";
import { normalizeText } from "../decode.ts";
import type { Records } from "./fields.ts";

/**
 * Visits each record's text in `fields`, which is empty where it has none, and returns the notes on all that was left
 * out or replaced. `trim` removes the white space around each value.
 */
export function readValues(
  records: Records,
  fields: string[],
  { trim }: { trim: boolean },
  visit: (values: string[]) => void,
): string[] {
  const omitted = fields.map(() => 0);
  let [size, trimmed, halves] = [0, 0, 0];
  const clean = (raw: string): string => {
    size += raw.length;
    // Parquet stores a repeated value once.
    if (size > LIMITS.textBytes) {
      throw new InputError(`Unpacked, its text is over the limit of ${mebibytes(LIMITS.textBytes)}. Use a part of it.`);
    }
    // JSON's escapes can hide line ends, combining marks and halves of a surrogate pair.
    const text = normalizeText(raw).replace(/\p{Surrogate}/gu, () => {
      halves++;
      return "\ufffd";
    });
    const core = text.trim();
    if (trim && core && core.length < text.length) trimmed++;
    return trim || !core ? core : text;
  };
  const notes = records.scan(
    (record) => {
      const values = fields.map((field, i) => {
        const value = record.get(field);
        omitted[i] += value?.omitted ?? 0;
        return clean(value?.texts.join("\n") ?? "");
      });
      visit(values);
    },
    { only: fields },
  );
  const parts = fields.flatMap((field, i) => {
    const unanswered = field.endsWith(".answer") ? ", or following the last answer" : "";
    const count = plural(omitted[i], "part");
    return omitted[i]
      ? [`Left out ${count} of ${quote(field)} with no text, such as images or tool calls${unanswered}.`]
      : [];
  });
  return [
    ...notes,
    ...parts,
    ...(trimmed ? [`Removed the white space around ${plural(trimmed, "value")}.`] : []),
    ...(halves ? [`Replaced ${plural(halves, "lone surrogate")}, half of a character, by U+FFFD.`] : []),
  ];
}
