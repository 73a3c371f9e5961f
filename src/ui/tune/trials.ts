import type { Config } from "../../experiment/config/config.ts";
import { raceKey } from "../../experiment/config/identity.ts";
import { adapterName, type Results } from "../../experiment/results/results.ts";
import { useRace } from "../state/race.ts";
import { lookUp, store } from "../storage/database.ts";

/** After this a trial is trained again, as Optiscope itself may have changed. */
const KEPT_MS = 7 * 24 * 3600 * 1000;

/** Serves where the browser stores nothing. */
const remembered = new Map<string, Results>();

function keyOf(config: Config): string {
  const adapter = useRace.getState().gpu?.adapter;
  return `${adapter && adapterName(adapter)} ${raceKey(config)}`;
}

/** Trials are kept one by one, so that any later sweep which includes them need not repeat them. */
export async function keepTrial(config: Config, whole: Results): Promise<void> {
  const series = { trainLoss: [], valLoss: [], stableRank: [], optimizerState: [] };
  const results = { ...whole, runs: whole.runs.map((run) => ({ ...run, series, marks: undefined })) };
  remembered.set(keyOf(config), results);
  await store((db) => db.put("trials", { savedAt: Date.now(), results }, keyOf(config)));
}

export async function recallTrial(config: Config): Promise<Results | undefined> {
  return remembered.get(keyOf(config)) ?? (await lookUp((db) => db.get("trials", keyOf(config))))?.results;
}

export async function dropOldTrials(): Promise<void> {
  await lookUp(async (db) => {
    for await (const cursor of db.transaction("trials", "readwrite").store) {
      if (cursor.value.savedAt < Date.now() - KEPT_MS) await cursor.delete();
    }
  });
}
