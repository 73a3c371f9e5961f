import { existsSync, openAsBlob, readdirSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { readFolder } from "../data/model-files/folder.ts";
import { readTextFile } from "../data/text/text-file.ts";
import type { Config, ConfigInput } from "../experiment/config/config.ts";
import { decodeLink, isLink } from "../experiment/config/share-link.ts";
import { type OpenedFile, openJson, parseFile } from "../experiment/files/open-file.ts";
import type { InputPaths } from "./browser/race.ts";
import { about, readAs } from "./files.ts";
import { note } from "./terminal.ts";

const FOLDER_FILES = ["config.json", "model.safetensors", "tokenizer.json"];

/** Where the files are that a config names, if not where it says. */
export interface FileLocations {
  text?: string;
  start?: string;
}

/** An experiment that is ready to train: its files are found, and its config carries their hashes. */
export interface Experiment {
  config: Config;
  paths: InputPaths;
  opened: OpenedFile;
}

const namesLink = (source: string): boolean => isLink(source) && !existsSync(source);
const nameOf = (source: string): string => (namesLink(source) ? "The link" : source);

const noted = new Set<string>();

/** A command may open its config twice, and says each thing about it once. */
const noteAbout =
  (source: string) =>
  (message: string): void => {
    const line = `${nameOf(source)}: ${message}`;
    if (!noted.has(line)) note(line);
    noted.add(line);
  };

function readSource(source: string): unknown {
  if (namesLink(source)) return decodeLink(source);
  return readAs(source, LIMITS.resultsBytes, (bytes) => parseFile(bytes, noteAbout(source), source));
}

/** A config, link, results file or sweep file, without looking at the files that it names. */
export function open(source: string): OpenedFile {
  const json = readSource(source);
  return about(nameOf(source), () => openJson(json, undefined, noteAbout(source)));
}

/** Beside the config. Links and results travel without their files, so for them the working folder counts too. */
function locate(name: string, source: string, travelled: boolean, flag: string): string {
  const spellings = [name, name.replaceAll("\\", "/")];
  const beside = spellings.map((path) => (isAbsolute(path) || namesLink(source) ? path : join(dirname(source), path)));
  const found = [...beside, ...(travelled ? spellings : [])].find((path) => existsSync(path));
  if (found) return found;
  throw new InputError(
    `This experiment needs ${beside[1]}, which is not there. Put it there, or name it with ${flag}.`,
  );
}

async function openFolder(
  path: string,
): Promise<{ files: Record<string, string> } & Awaited<ReturnType<typeof readFolder>>> {
  const present = about(path, () => readdirSync(path)).filter((name) => FOLDER_FILES.includes(name));
  const files = Object.fromEntries(present.map((name) => [name, join(path, name)]));
  const blobs = await Promise.all(present.map(async (name) => [name, await openAsBlob(files[name])]));
  return { files, ...(await readFolder(Object.fromEntries(blobs))) };
}

async function withText(config: Config, path: string): Promise<Config> {
  const { data } = config;
  if (!about(path, () => statSync(path).isFile())) throw new InputError(`${path} is not a file. Name a text file.`);
  const { hash, encoding, guessed } = await readTextFile(await openAsBlob(path), data.file ?? path, data);
  if (data.hash && data.hash !== hash) {
    throw new InputError(
      `${path} is not the text that this experiment was made with. Ask for the original, or remove data.hash.`,
    );
  }
  if (guessed) note(`Reading ${path} as ${encoding}. If that is wrong, set data.encoding.`);
  return { ...config, data: { ...data, hash } };
}

export async function loadExperiment(source: string, given: FileLocations = {}): Promise<Experiment> {
  const json = readSource(source);
  const stored = (json as { config?: unknown } | null)?.config;
  const travelled = namesLink(source) || stored !== undefined;
  const written = (stored ?? json) as ConfigInput | null;

  const name = written?.start?.folder;
  const folder =
    typeof name === "string" ? await openFolder(given.start ?? locate(name, source, travelled, "--start")) : undefined;
  if (given.start && !folder)
    throw new InputError('--start says where "start.folder" is, but this experiment has none.');
  // The folder's sizes come first, as options' defaults follow them.
  const filled = folder && !travelled && written ? withSizesOf(folder, written) : json;
  const opened = about(nameOf(source), () => openJson(filled, undefined, noteAbout(source)));

  let { config } = opened;
  if (folder && config.start) {
    if (config.start.hash && config.start.hash !== folder.hash) {
      throw new InputError(
        `${name} is not the model that this experiment started from. Ask for the original, or remove start.hash.`,
      );
    }
    config = { ...config, start: { ...config.start, hash: folder.hash } };
  }
  if (given.text && !config.data.file)
    throw new InputError('--text says where "data.file" is, but this experiment has none.');
  const text = config.data.file && (given.text ?? locate(config.data.file, source, travelled, "--text"));
  return { config: text ? await withText(config, text) : config, paths: { text, folder: folder?.files }, opened };
}

function withSizesOf({ shape, tokenizer }: Awaited<ReturnType<typeof readFolder>>, written: ConfigInput): ConfigInput {
  const { architecture, width, layers, heads, ffn } = shape;
  return {
    ...written,
    model: { architecture, width, layers, heads, ffn, ...written.model },
    data: { tokens: tokenizer.kind, ...written.data },
  };
}
