import { InputError, messageOf } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { readBytes } from "../../data/text/file-bytes.ts";
import { openJson, parseFile, refuseOversize } from "../../experiment/files/open-file.ts";
import { sweepOf } from "../../experiment/sweep/search.ts";
import { tell } from "../messages.ts";
import { openExperiment, openResults } from "../state/actions.ts";
import { showDialog } from "../state/dialogs.ts";
import { draftOf } from "../state/drafts.ts";
import { showSearch } from "../tune/tuning.ts";
import { startFromFiles } from "./models.ts";

async function openOurs(file: File): Promise<void> {
  // A list of records is a text to train on.
  if (/^\s*\[/.test(await file.slice(0, 100).text())) return showDialog({ name: "text", file });
  refuseOversize(file.size, LIMITS.resultsBytes);
  const notes: string[] = [];
  const warn = (text: string): void => void notes.push(text);
  const opened = openJson(parseFile(await readBytes(file), warn, file.name), undefined, warn);
  const note = notes.length > 0 ? { title: file.name, text: notes.join("\n") } : undefined;
  // As a draft, so that runs without labels are named by how they differ.
  if (opened.kind === "config") return openExperiment(draftOf(opened.config), { note });
  if (note) tell({ tone: "warn", ...note });
  if (opened.kind === "results") return openResults({ results: opened.results, source: file.name });
  await openExperiment(sweepOf(opened.search).config);
  showSearch(opened.search);
}

/** Opens whatever was dropped or picked: results, a sweep, a config, a model, or a text to train on. */
export async function openFiles(files: File[]): Promise<void> {
  const [file] = files;
  if (!file) return;
  if (files.some(({ name }) => /\.(safetensors|zip)$/i.test(name))) return startFromFiles(files);
  if (files.length > 1) throw new InputError("Open one file at a time, or a model's folder.");
  if (!/\.(json[c5]?|ya?ml)$/i.test(file.name)) return showDialog({ name: "text", file });
  await openOurs(file).catch((error) => {
    throw new InputError(`${file.name}: ${messageOf(error)}`);
  });
}
