import { InputError, messageOf } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { readBytes } from "../../data/text/file-bytes.ts";
import { holdsRecords } from "../../experiment/files/holds-records.ts";
import { openJson, parseFile, refuseOversize, unpacked } from "../../experiment/files/open-file.ts";
import { tell } from "../messages.ts";
import { openExperiment, openResults } from "../state/actions.ts";
import { showDialog } from "../state/dialogs.ts";
import { draftOf } from "../state/drafts.ts";
import { showSearch } from "../tune/tuning.ts";
import { startFromFiles } from "./models.ts";

async function openOurs(file: File): Promise<void> {
  refuseOversize(file.size, LIMITS.resultsBytes);
  const bytes = unpacked(await readBytes(file));
  if (!/\.ya?ml(\.gz)?$/i.test(file.name) && holdsRecords(bytes)) return showDialog({ name: "text", file });
  const notes: string[] = [];
  const warn = (text: string): void => void notes.push(text);
  const opened = openJson(parseFile(bytes, warn, file.name), undefined, warn);
  const note = notes.length > 0 ? { title: file.name, text: notes.join("\n") } : undefined;
  // As a draft, so that runs without labels are named by how they differ.
  if (opened.kind === "config") return openExperiment(draftOf(opened.config), { note });
  if (note) tell({ tone: "warn", ...note });
  if (opened.kind === "results") return openResults({ results: opened.results, source: file.name });
  await openExperiment(opened.config);
  showSearch(opened.search);
}

/** Opens whatever was dropped or picked: results, a sweep, a config, a model, or a text to train on. */
export async function openFiles(files: File[]): Promise<void> {
  const [file] = files;
  if (!file) return;
  if (files.some(({ name }) => /\.(safetensors|zip)$/i.test(name))) return startFromFiles(files);
  if (files.length > 1) throw new InputError("Open one file at a time, or a model's folder.");
  if (!/\.(json[c5]?|ya?ml)(\.gz)?$/i.test(file.name)) return showDialog({ name: "text", file });
  await openOurs(file).catch((error) => {
    throw new InputError(`${file.name}: ${messageOf(error)}`);
  });
}
