import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { messageOf } from "../../common/errors.ts";
import type { ModelFolder } from "../../data/model-files/folder.ts";
import type { Config } from "../../experiment/config/config.ts";
import type { Results, RunResult } from "../../experiment/results/results.ts";
import { tell } from "../messages.ts";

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
    }))();
  return connection;
}

export function storageProblem(error: unknown): string {
  const name = error instanceof Error ? error.name : "";
  if (name === "QuotaExceededError") return "The browser's storage is full. Delete some experiments under History.";
  if (name === "VersionError") return "A newer Optiscope has written the history. Reload the page to get that one.";
  if (name === "SecurityError") return "The browser forbids this page to store anything. Allow site data for it.";
  return `The browser's storage failed: ${messageOf(error)}`;
}

let told: string | undefined;

/** Writes to the history. A failure is reported once, and stops nothing. */
export async function store(write: (db: Database) => Promise<unknown>): Promise<void> {
  try {
    await write(await database());
  } catch (error) {
    const problem = storageProblem(error);
    if (problem === told) return;
    told = problem;
    const text = `${problem} Training goes on; download the results under File to keep them.`;
    tell({ tone: "warn", title: "This experiment is not being saved.", text });
  }
}

/** Reads something that the page can do without. */
export function lookUp<T>(read: (db: Database) => Promise<T>): Promise<T | undefined> {
  return database()
    .then(read)
    .catch(() => undefined);
}
