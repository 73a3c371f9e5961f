import { InputError, quote } from "../../common/errors.ts";
import { LIMITS, mebibytes } from "../../common/limits.ts";
import { decodeBytes } from "../../data/text/decode.ts";
import { gunzip, isGzip } from "../../data/text/gzip.ts";
import type { Config, ConfigInput } from "../config/config.ts";
import { parseJson } from "../config/json.ts";
import type { PresetName } from "../config/presets.ts";
import { resolveConfig } from "../config/resolve.ts";
import { decodeLink, isLink } from "../config/share-link.ts";
import { ffnNote } from "../config/usual-ffn.ts";
import { parseYaml } from "../config/yaml.ts";
import { readAssignments } from "../foreign/assignments.ts";
import { explainForeignFile } from "../foreign/foreign-file.ts";
import { withHints } from "../foreign/hints.ts";
import { type Results, validateResults } from "../results/results.ts";
import { readSearch, type Search } from "../sweep/search.ts";

/** Any of our files. Each kind holds an experiment. */
export type OpenedFile =
  | { kind: "config"; config: Config }
  | { kind: "results"; config: Config; results: Results }
  | { kind: "search"; config: Config; search: Search };

/** Call it with a file's size before reading the file. */
export function refuseOversize(bytes: number, limit: number): void {
  if (bytes > limit) throw new InputError(`This file has ${mebibytes(bytes)}; the limit is ${mebibytes(limit)}.`);
}

export function unpacked(file: Uint8Array): Uint8Array {
  refuseOversize(file.length, LIMITS.resultsBytes);
  return isGzip(file) ? gunzip(file, LIMITS.resultsBytes) : file;
}

const holdsConfig = (json: unknown): boolean => typeof json === "object" && json !== null && "config" in json;

/** Hears of what is no error, but may not be what was meant. */
type Warn = (message: string) => void;

const JSON_START = /^\s*([{[]|\/[/*])/;
/** A line that only YAML has: a key without quotes, or a mark of a document. */
const YAML_LINE = /^ *(---|[\w$]+ *:(\s|$))/m;
/** These come with text that is copied from a web page. */
const UNSEEN_SPACE = /[\u00a0\u200b\u202f]/;
/** Python or TOML. */
const ASSIGNMENT_LINE = /^ *\w+ *=/m;
const NOT_ASSIGNMENTS = 'A config is JSON or YAML: write "name: value", not "name = value".';
/** A config may quote the link that it came from. */
const RUNS_LINE = /^ *["']?runs["']? *:/m;

/**
 * The JSON or YAML in a file, however it was saved or gzipped. A file that holds a link gives the link's config.
 * `warn` hears of a legacy encoding: a config has too few letters for the guess to be sure.
 */
export function parseFile(file: Uint8Array, warn?: Warn, name = ""): unknown {
  const bytes = unpacked(file);
  const { text, encoding, guessed } = decodeBytes(bytes);
  if (guessed) warn?.(`This file is not UTF-8, and was read as ${encoding}. If names look wrong, save it as UTF-8.`);
  const head = text.slice(0, LIMITS.linkCharacters);
  if (!JSON_START.test(text) && !RUNS_LINE.test(head) && isLink(head)) return decodeLink(text);
  if (!text.includes('"config"')) refuseOversize(bytes.length, LIMITS.configBytes);
  const fenced = text.trimStart().startsWith("```");
  return parseText(fenced ? text.replace(/^ *```\w*/gm, "") : text, name, bytes.length);
}

/** JSON comes first under any name. Where both readings fail, the name decides whose error is told. */
function parseText(text: string, name: string, bytes: number): unknown {
  try {
    return parseJson(text);
  } catch (jsonError) {
    const seemsYaml = !JSON_START.test(text) && YAML_LINE.test(text);
    if (!JSON_START.test(text) && !seemsYaml && ASSIGNMENT_LINE.test(text) && bytes <= LIMITS.configBytes) {
      throw new InputError(explainForeignFile(readAssignments(text)) ?? NOT_ASSIGNMENTS);
    }
    if (text.trim() === "" || !(seemsYaml || /\.ya?ml(\.gz)?$/i.test(name))) throw jsonError;
    try {
      refuseOversize(bytes, LIMITS.configBytes);
      return parseYaml(text);
    } catch (yamlError) {
      throw /\.json[c5]?(\.gz)?$/i.test(name) ? jsonError : yamlError;
    }
  }
}

/** As `resolveConfig`, for a file that a person wrote or chose: its errors know the names and files of other tools. */
function resolveWritten(json: unknown, defaultPreset: PresetName = "tiny"): Config {
  try {
    return resolveConfig(json, defaultPreset);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(explainForeignFile(json) ?? withHints(error.problems, json, defaultPreset));
  }
}

/** Tells a config, results, a sweep and a ladder apart and checks it, or throws an `InputError`. */
export function openJson(json: unknown, defaultPreset?: PresetName, warn?: Warn): OpenedFile {
  const search = readSearch(json);
  if (search) return { kind: "search", config: search.config, search };
  if (holdsConfig(json)) {
    const results = validateResults(json);
    return { kind: "results", config: results.config, results };
  }
  const config = resolveWritten(json, defaultPreset);
  const note = ffnNote(json as ConfigInput, config);
  if (note) warn?.(note);
  for (const { label } of config.runs) {
    if (UNSEEN_SPACE.test(label))
      warn?.(`The label ${quote(label)} has a no-break or zero-width space, which was kept.`);
  }
  return { kind: "config", config };
}

/** The one way from a file's bytes to an experiment, results, a sweep or a ladder. */
export function openFile(bytes: Uint8Array, defaultPreset?: PresetName, warn?: Warn): OpenedFile {
  return openJson(parseFile(bytes, warn), defaultPreset, warn);
}
