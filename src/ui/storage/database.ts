import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { messageOf } from "../../common/errors.ts";
import type { ModelFolder } from "../../data/model-files/folder.ts";
import type { Config } from "../../experiment/config/config.ts";
import type { Results, RunResult } from "../../experiment/results/results.ts";
import { dismiss, tell } from "../messages.ts";

/** Of the database and of each record in it. */
export const HISTORY_VERSION = 1;

/** What the history lists. The bulky parts are in other stores, under the same id. */
export interface HistoryEntry {
  version: number;
  id: string;
  /** Only if it has been renamed. */
  name?: string;
  savedAt: number;
  config: Config;
  /** The share of its steps that is done. */
  progress: number;
  best?: { label: string; valLoss: number };
}

/** Results with each series as step, value, step, value…: cloning a million pairs would stall the page. */
export interface PackedResults extends Omit<Results, "runs"> {
  runs: (Omit<RunResult, "series"> & { series: Record<string, Float64Array> })[];
}

interface Schema extends DBSchema {
  experiments: { key: string; value: HistoryEntry };
  results: { key: string; value: PackedResults };
  checkpoints: { key: string; value: Blob };
  texts: { key: string; value: Blob };
  folders: { key: string; value: ModelFolder };
  trials: { key: string; value: { savedAt: number; results: Results } };
}

export type Database = IDBPDatabase<Schema>;

let connection: Promise<Database> | undefined;

export function database(): Promise<Database> {
  connection ??= (async () =>
    openDB<Schema>("optiscope", HISTORY_VERSION, {
      upgrade(db) {
        db.createObjectStore("experiments", { keyPath: "id" });
        for (const name of ["results", "checkpoints", "texts", "folders", "trials"] as const)
          db.createObjectStore(name);
      },
      // A later release in another tab cannot upgrade the database until this one lets go.
      blocking() {
        void connection?.then((db) => db.close());
        connection = undefined;
      },
      terminated() {
        connection = undefined;
      },
    }))().catch((error) => {
    connection = undefined;
    throw error;
  });
  return connection;
}

export function storageProblem(error: unknown): string {
  const name = error instanceof Error ? error.name : "";
  if (name === "QuotaExceededError") return "The browser's storage is full. Delete some experiments under History.";
  if (name === "VersionError") return "A newer Optiscope has written the history. Reload the page to get that one.";
  if (name === "SecurityError") return "The browser forbids this page to store anything. Allow site data for it.";
  return `The browser's storage failed: ${messageOf(error)}`;
}

const NOT_SAVED = "This experiment is not being saved.";
/** What the user has been told about each subject that could not be written. */
const told = new Map<string, string>();

/** The subject has been written after all, or no longer matters. */
export function withdrawWarning(subject: string): void {
  if (told.delete(subject) && told.size === 0) dismiss(NOT_SAVED);
}

/** Writes to the history, and returns whether that worked. A failure stops nothing, and is reported once a subject. */
export async function store(write: (db: Database) => Promise<unknown>, subject = ""): Promise<boolean> {
  try {
    await write(await database());
    withdrawWarning(subject);
    return true;
  } catch (error) {
    const problem = storageProblem(error);
    const text = `${problem} Training goes on, and saving is tried again. To be safe, download the results under File.`;
    if (told.get(subject) !== problem) tell({ tone: "warn", title: NOT_SAVED, text });
    told.set(subject, problem);
    return false;
  }
}

/** Reads something that the page can do without. */
export function lookUp<T>(read: (db: Database) => Promise<T>): Promise<T | undefined> {
  return database()
    .then(read)
    .catch(() => undefined);
}
