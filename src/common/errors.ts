import { closest } from "fastest-levenshtein";

export type Path = readonly PropertyKey[];

/** One thing wrong with an input. Forms find the field by `path`. */
export interface Problem {
  path: Path;
  message: string;
}

const PROBLEMS_SHOWN = 10;
const QUOTED_LENGTH = 60;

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

export function nearestName(given: string, names: readonly string[]): string {
  const plain = names.map(plainName);
  return names[plain.indexOf(closest(plainName(shorten(given)), plain))];
}

export function unknownName(kind: string, given: string, names: readonly string[]): string {
  const unknown = `Unknown ${kind} ${quote(given)}.`;
  if (names.length === 0) return unknown;
  const all = names.length > 1 && names.length <= 12 ? ` Valid here: ${names.join(", ")}.` : "";
  return `${unknown} Did you mean "${nearestName(given, names)}"?${all}`;
}
