import { InputError, messageOf, quote } from "../../../common/errors.ts";
import { plural } from "../../../common/format.ts";
import { isObject, type JsonObject, nestedRecords, type Records, turnKeys } from "./fields.ts";

/** A pattern for whole strings would run out of stack on a long one, so their quotes and escapes are matched singly. */
const QUOTE_OR_NUMBER = /\\.|"\d+"\s*:|"|NaN|-?Infinity|-?\d[\d.eE+-]*/g;
/** Python's words for numbers, and numbers that JavaScript would spell otherwise or round. */
const UNUSUAL_NUMBER = /[:,[]\s*(NaN|-?Infinity|-?[\d.]{16}|-?\d+\.\d*0\s*[,}\]]|-?[\d.]+[eE])/;
const ROW_LABEL = "#";
/** Where pandas and the Hub describe the columns. */
const COLUMN_LISTS = /^(schema\.fields|features)$/;
const LIST_KEYS = /^(data|rows|records|examples|items|train)$/i;

/**
 * The records in JSON or JSON Lines. Unless the file is `declared` to hold records, by its name or by a choice of
 * fields, there are none if it does not parse as a list of them.
 */
export function jsonRecords(content: string, wanted: string[], declared: boolean): Records | undefined {
  const whole = tryParse(content);
  if (whole.error === undefined) {
    const records = recordsIn(whole.value, content, wanted, declared);
    return records ?? (declared ? nestedRecords("JSON", () => [whole.value]) : undefined);
  }
  // Tools such as jq spread each record over lines, and close it at the margin.
  const pieces = /^\s*\{ *\n/.test(content) ? /[\s\S]+?(?:\n\}|$)/g : /[^\n]+/g;
  const items = function* (): Generator<unknown> {
    for (const { 0: piece, index } of content.matchAll(pieces)) {
      if (!piece.trim()) continue;
      const { value, error } = tryParse(piece);
      if (error === undefined) yield value;
      else throw notJson(content, piece, index, whole.error ?? error);
    }
  };
  if (declared) return nestedRecords("JSON Lines", items);
  try {
    for (const item of items()) if (!isRecord(item)) return undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  return nestedRecords("JSON Lines", items);
}

const isRecord = (item: unknown): boolean =>
  isObject(item) || (Array.isArray(item) && item.length > 0 && item.every(isObject));

function notJson(content: string, piece: string, index: number, wholeError: string): InputError {
  const lineAt = (offset: number): number => content.slice(0, offset).split("\n").length;
  const advice = "Give one record a line, or one list of records.";
  const start = index + piece.search(/\S/);
  if (start > content.search(/\S/) || /^\s*\{.*\}\s*$/.test(piece)) {
    return new InputError(`Line ${lineAt(start)} is not JSON: ${quote(piece.trim())}. ${advice}`);
  }
  const position = /position (\d+)/.exec(wholeError)?.[1];
  const place = position ? `, on line ${lineAt(content.search(/\S/) + Number(position))}` : "";
  const cause = wholeError.replace(/( in JSON)? at position.*/s, "").replace(/\s+/g, " ");
  return new InputError(`It is not JSON${place}: ${cause}. ${advice}`);
}

/** Numbers keep their spelling, and NaN, which Python writes for a missing value, is null. */
function tryParse(json: string, labelRows = false): { value?: unknown; error?: string } {
  let inString = false;
  const respell = (token: string): string => {
    if (token === '"') inString = !inString;
    if (inString || token === '"') return token;
    if (token[0] === '"') return labelRows ? `"${ROW_LABEL}${token.slice(1)}` : token;
    if (token === "NaN") return "null";
    return /^-?\d+$/.test(token) && Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
  };
  try {
    const trimmed = json.trim();
    const respelled = labelRows || UNUSUAL_NUMBER.test(trimmed) ? trimmed.replace(QUOTE_OR_NUMBER, respell) : trimmed;
    return { value: JSON.parse(respelled) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

function recordsIn(value: unknown, content: string, wanted: string[], declared: boolean): Records | undefined {
  if (Array.isArray(value)) {
    const isList = declared || (value.length > 0 && value.every((item) => isRecord(item) || typeof item === "string"));
    return isList ? nestedRecords("JSON", () => value) : undefined;
  }
  if (!isObject(value)) return undefined;
  const rows = splitRows(value) ?? columnRows(value);
  if (rows) return nestedRecords("JSON", () => rows);
  const listed = listUnderKey(value, wanted);
  if (listed) return listed;
  const inner = Object.values(value);
  if (
    inner.length === 0 ||
    !inner.every(isObject) ||
    wanted.some((name) => name.split(".")[0] in value && name.includes("."))
  ) {
    return undefined;
  }
  // JavaScript sorts keys that are whole numbers, which would undo a shuffle.
  const ordered = tryParse(content, true).value as Record<string, JsonObject>;
  const numbered = Object.keys(ordered).every((key) => key.startsWith(ROW_LABEL));
  const labelled = labelledColumnRows(ordered) ?? (numbered || shareKeys(inner) ? Object.values(ordered) : undefined);
  return labelled && nestedRecords("JSON", () => labelled);
}

/** Records by id, as opposed to the sections of one document. */
function shareKeys(objects: JsonObject[]): boolean {
  return objects.length > 1 && Object.keys(objects[0]).some((key) => objects.every((object) => key in object));
}

/** pandas' orient="split". */
function splitRows({ columns, data }: JsonObject): JsonObject[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !data.every(Array.isArray)) return undefined;
  return data.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
}

/** A list for each column, as from Dataset.to_dict(). */
function columnRows(table: JsonObject): JsonObject[] | undefined {
  const columns = Object.entries(table);
  const first = columns[0]?.[1];
  const isColumn = (column: unknown): boolean =>
    Array.isArray(column) && column.length === (first as unknown[]).length && !column.some(isObject);
  if (!Array.isArray(first) || !columns.every(([, column]) => isColumn(column))) return undefined;
  return first.map((_, i) => Object.fromEntries(columns.map(([name, column]) => [name, (column as unknown[])[i]])));
}

/** pandas' default, orient="columns": for each column, its values by row number. */
function labelledColumnRows(table: Record<string, JsonObject>): JsonObject[] | undefined {
  const columns = Object.entries(table);
  const labels = [...new Set(columns.flatMap(([, column]) => Object.keys(column)))];
  if (labels.length === 0 || !labels.every((label) => label.startsWith(ROW_LABEL))) return undefined;
  return labels.map((label) => Object.fromEntries(columns.map(([name, column]) => [name, column[label]])));
}

/** The list that a field's name leads into, or else the longest. A chat, or a list beside a longer text, is part of one record. */
function listUnderKey(document: JsonObject, wanted: string[]): Records | undefined {
  const lists = listsIn(document)
    .filter(({ key }) => !COLUMN_LISTS.test(key))
    .sort((a, b) => b.items.length - a.items.length);
  const named = lists.find(({ key }) => wanted.some((name) => name.startsWith(`${key}.`)));
  const list = named ?? lists[0];
  if (!list || wanted.some((name) => typeof document[name] === "string" && !hasKey(list.items, name))) return undefined;
  const usual = LIST_KEYS.test(list.key);
  const beside = Object.values(document).filter((value) => typeof value === "string");
  if (!usual && (turnKeys(list.items) || beside.join("").length > JSON.stringify(list.items.slice(0, 200)).length)) {
    return undefined;
  }
  const notes = lists
    .filter((other) => other !== list)
    .map(({ key, items }) => `Left out the ${plural(items.length, "item")} under ${quote(key)}.`);
  const records = nestedRecords("JSON", () => list.items, [
    `The records are those under ${quote(list.key)}.`,
    ...notes,
  ]);
  records.under = list.key;
  return records;
}

const hasKey = (items: unknown[], key: string): boolean => items.some((item) => isObject(item) && key in item);

function listsIn(document: JsonObject, prefix = ""): { key: string; items: unknown[] }[] {
  return Object.entries(document).flatMap(([name, value]) => {
    const key = prefix + name;
    if (isObject(value)) return prefix || Object.keys(document).length > 8 ? [] : listsIn(value, `${key}.`);
    if (!Array.isArray(value) || value.length === 0) return [];
    return value.some(isObject) || LIST_KEYS.test(name) ? [{ key, items: value }] : [];
  });
}
