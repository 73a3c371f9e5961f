import { distance } from "fastest-levenshtein";

export type Path = readonly PropertyKey[];

/** One thing wrong with an input. Forms find the field by `path`. */
export interface Problem {
  path: Path;
  message: string;
  /** The path's last key is not one of ours, whatever its value. */
  unknownKey?: boolean;
}

const PROBLEMS_SHOWN = 10;
const QUOTED_LENGTH = 60;
const NAMES_LISTED = 20;

/** A fault in what the user gave us. Its message is complete: show it without a stack trace. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problems: readonly Problem[];

  constructor(cause: string | readonly Problem[]) {
    const problems = typeof cause === "string" ? [{ path: [], message: cause }] : cause;
    const lines = problems.slice(0, PROBLEMS_SHOWN).map(describeProblem);
    if (problems.length > PROBLEMS_SHOWN) lines.push(`…and ${problems.length - PROBLEMS_SHOWN} more.`);
    super(lines.join("\n"));
    this.problems = problems;
  }
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function describeProblem({ path, message }: Problem): string {
  const place = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${shorten(String(key))}`)).join("");
  return place ? `${place.replace(/^\./, "")}: ${message}` : message;
}

function shorten(text: string): string {
  return text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
}

/** A value as a message shows it: short, and on one line. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "string") return JSON.stringify(shorten(value));
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** A name without the case, spaces and punctuation in which people's spellings differ. */
export function plainName(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_,-]/g, "");
}

/**
 * The slips of the hand that turn `name` into `typed`. Swapping two neighbours is one. A wrong first letter is two:
 * people seldom mistype it, and it is what sets NAdam apart from BAdam.
 */
function slips(typed: string, name: string): number {
  const edits = (text: string): number =>
    distance(text, name) + (text[0] === name[0] || text === name.slice(1) ? 0 : 1);
  const swapped = Array.from(
    { length: typed.length - 1 },
    (_, i) => typed.slice(0, i) + typed[i + 1] + typed[i] + typed.slice(i + 2),
  );
  return Math.min(edits(typed), ...swapped.map((text) => 1 + edits(text)));
}

/** The name that `given` is a misspelling or the beginning of, if there is one. */
export function nearestName(given: string, names: readonly string[]): string | undefined {
  const typed = plainName(shorten(given)).replace(/\p{Quotation_Mark}/gu, "");
  const near = names
    .map((name) => ({ name, plain: plainName(shorten(name)) }))
    .map(({ name, plain }) => ({ name, plain, slips: slips(typed, plain) }))
    .filter(({ plain, slips }) => {
      const allowed = Math.min(Math.max(1, Math.floor(plain.length / 3)), plain.length < 12 ? 2 : 3, typed.length - 1);
      return slips <= Math.max(0, allowed) || (typed.length >= 3 && plain.startsWith(typed));
    });
  return near.sort((a, b) => a.slips - b.slips)[0]?.name;
}

export function unknownName(kind: string, given: string, names: readonly string[]): string {
  const nearest = nearestName(given, names);
  const listed = names.length > (nearest === undefined ? 0 : 1) && names.length <= NAMES_LISTED;
  return [
    `Unknown ${kind} ${quote(given)}.`,
    nearest !== undefined && `Did you mean ${quote(nearest)}?`,
    listed && `Valid here: ${names.map(shorten).join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
