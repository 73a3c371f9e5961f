import { InputError } from "../../common/errors.ts";
import { LIMITS, megabytes } from "../../common/limits.ts";
import { decodeBytes } from "../../data/text/decode.ts";
import type { Config } from "../config/config.ts";
import { parseJson } from "../config/json.ts";
import type { PresetName } from "../config/presets.ts";
import { resolveConfig } from "../config/resolve.ts";
import { decodeLink, isLink } from "../config/share-link.ts";
import { type Results, validateResults } from "../results/results.ts";
import { isSweep, type Sweep, validateSweep } from "../sweep/sweep.ts";

/** Any of our files. Each kind holds an experiment. */
export type OpenedFile =
  | { kind: "config"; config: Config }
  | { kind: "results"; config: Config; results: Results }
  | { kind: "sweep"; config: Config; sweep: Sweep };

/** Call it with a file's size before reading the file. */
export function refuseOversize(bytes: number, limit: number): void {
  if (bytes > limit) throw new InputError(`This file has ${megabytes(bytes)}; the limit is ${megabytes(limit)}.`);
}

const holdsConfig = (json: unknown): boolean => typeof json === "object" && json !== null && "config" in json;

/**
 * The JSON in a file, however it was saved. A file that holds a link gives the link's config.
 * `warn` hears of a legacy encoding: a config has too few letters for the guess to be sure.
 */
export function parseFile(bytes: Uint8Array, warn?: (message: string) => void): unknown {
  refuseOversize(bytes.length, LIMITS.resultsBytes);
  const { text, encoding, guessed } = decodeBytes(bytes);
  if (guessed) warn?.(`This file is not UTF-8, and was read as ${encoding}. If names look wrong, save it as UTF-8.`);
  if (!/^\s*([{[]|\/[/*])/.test(text) && isLink(text.slice(0, LIMITS.linkCharacters))) return decodeLink(text);
  if (!text.includes('"config"')) refuseOversize(bytes.length, LIMITS.configBytes);
  const fenced = text.trimStart().startsWith("```");
  return parseJson(fenced ? text.replace(/^ *```\w*/gm, "") : text);
}

/** Tells a config, results and a sweep apart and checks it, or throws an `InputError`. */
export function openJson(json: unknown, defaultPreset?: PresetName): OpenedFile {
  if (isSweep(json)) {
    const sweep = validateSweep(json);
    return { kind: "sweep", config: sweep.config, sweep };
  }
  if (holdsConfig(json)) {
    const results = validateResults(json);
    return { kind: "results", config: results.config, results };
  }
  return { kind: "config", config: resolveConfig(json, defaultPreset) };
}

/** The one way from a file's bytes to an experiment, results or a sweep. */
export function openFile(bytes: Uint8Array, defaultPreset?: PresetName, warn?: (message: string) => void): OpenedFile {
  return openJson(parseFile(bytes, warn), defaultPreset);
}
