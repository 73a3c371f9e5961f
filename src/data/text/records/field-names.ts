import { closest, distance } from "fastest-levenshtein";
import { InputError, plainName, quote } from "../../../common/errors.ts";
import { isNumber } from "./csv-layout.ts";
import type { Records } from "./fields.ts";

/** Characters of text by field, in the order in which the fields first come. Numbers count for nothing. */
export type FieldSizes = Map<string, number>;

export interface ExampleFields {
  prompt: string[];
  answer: string;
}

const SURVEYED_RECORDS = 200;
const FIELDS_LISTED = 20;
/** The usual shapes of examples: the prompt's fields, of which the first must be there, and the answer's. */
const EXAMPLE_SHAPES: [prompt: string[], answers: string[]][] = [
  [
    ["instruction", "input", "context"],
    ["output", "response"],
  ],
  [["prompt"], ["completion", "response", "answer", "output"]],
  [["question"], ["answer", "response"]],
  [["problem"], ["solution", "answer"]],
  [["input"], ["output", "target"]],
  [["source"], ["target"]],
  [["text"], ["label", "summary"]],
  [["sentence"], ["label"]],
];

/** The fields of the first records; of all, if one that is `wanted` is not among those. */
export function surveyFields(records: Records, wanted: string[]): FieldSizes {
  const items = wanted.filter((name) => /(^|\.)\d+(\.|$)/.test(name)).map((name) => withoutKey(records, name));
  const survey = (limit: number): FieldSizes => {
    const sizes: FieldSizes = new Map();
    records.scan(
      (fields) => {
        for (const [name, { texts }] of fields) {
          if (texts.length === 0) continue;
          const size = texts.reduce((sum, text) => sum + (isNumber(text) ? 0 : text.length), 0);
          sizes.set(name, (sizes.get(name) ?? 0) + size);
        }
      },
      { limit, only: isTable(records) ? undefined : items },
    );
    return sizes;
  };
  const first = survey(SURVEYED_RECORDS);
  const found = first.size > 0 && wanted.every((name) => lookUp(records, first, name) !== undefined);
  const sizes = found ? first : survey(Infinity);
  if (sizes.size === 0) throw new InputError("No record has a field that holds text.");
  return sizes;
}

export const isTable = ({ format }: Records): boolean => format === "CSV" || format === "TSV";

function withoutKey({ under }: Records, name: string): string {
  if (under === undefined) return name;
  return name === under ? "text" : name.startsWith(`${under}.`) ? name.slice(under.length + 1) : name;
}

function named(sizes: FieldSizes, name: string): string | undefined {
  return sizes.has(name) ? name : [...sizes.keys()].find((field) => plainName(field) === plainName(name));
}

function lookUp(records: Records, sizes: FieldSizes, name: string): string | undefined {
  return named(sizes, name) ?? named(sizes, withoutKey(records, name));
}

function longest(sizes: [string, number][]): string {
  return sizes.reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}

/** The field that `name` means, whatever its case and spaces. */
export function requireField(records: Records, sizes: FieldSizes, name: string): string {
  const field = lookUp(records, sizes, name);
  if (field !== undefined) return field;
  const fields = [...sizes.keys()];
  const parents = [...new Set(fields.flatMap((known) => [known, known.split(".")[0]]))];
  const near = closest(name, parents);
  const inside = [...sizes].filter(([known]) => known === near || known.startsWith(`${near}.`));
  const hint = isNear(name, near) ? ` Did you mean ${quote(sizes.has(near) ? near : longest(inside))}?` : "";
  const more = fields.length > FIELDS_LISTED ? ` and ${fields.length - FIELDS_LISTED} more` : "";
  const listed = fields.slice(0, FIELDS_LISTED).map(quote).join(", ");
  throw new InputError(`Unknown field ${quote(name)}.${hint} The fields are ${listed}${more}.`);
}

function isNear(given: string, known: string): boolean {
  const [a, b] = [plainName(given), plainName(known)];
  return distance(a, b) <= Math.max(1, a.length / 3);
}

/** The field "text"; a chat's turns; an instruction's output; or else the field with most text. */
export function defaultTextField(sizes: FieldSizes): string {
  const filled: FieldSizes = new Map([...sizes].filter(([, size]) => size > 0));
  const chats = ["messages.content", "conversations.value", "conversations.content", "conversation.content"];
  const usual = [
    ...chats,
    ...(sizes.has("role") ? ["content"] : []),
    ...(named(sizes, "instruction") ? ["output", "response"] : []),
  ];
  return named(sizes, "text") ?? usual.map((name) => named(filled, name)).find(Boolean) ?? longest([...sizes]);
}

/** The prompt's and the answer's fields, if the records have one of the usual shapes. */
export function suggestExampleFields(sizes: FieldSizes): ExampleFields | undefined {
  const chat = [...sizes.keys()].find(
    (name) => name.endsWith(".answer") && sizes.has(name.replace(/answer$/, "prompt")),
  );
  if (chat) return { prompt: [chat.replace(/answer$/, "prompt")], answer: chat };
  const present = (names: string[]): string[] => names.flatMap((name) => named(sizes, name) ?? []);
  for (const [prompt, answers] of EXAMPLE_SHAPES) {
    const [answer] = present(answers);
    if (answer && named(sizes, prompt[0])) return { prompt: present(prompt), answer };
  }
  return undefined;
}
