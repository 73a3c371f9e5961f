import { trainsAllOf } from "../../experiment/config/identity.ts";
import { hasEnded, progressOf } from "../../experiment/results/progress.ts";
import { groupBySeed, type Results } from "../../experiment/results/results.ts";
import { client, isActive, useRace } from "../state/race.ts";
import { store } from "../storage/database.ts";
import { dropOldModels, writeInputs, writeResults } from "./records.ts";

const FIRST_SAVE_MS = 2000;
const LEAST_INTERVAL_MS = 10_000;
/** Saving waits this many times as long as it took, so that it costs a large race a twentieth of its time at most. */
const REST_FACTOR = 20;

/** The record that this tab writes to. It holds a lock of the same name, so no other tab does. */
interface Claim {
  id: string;
  release(): void;
  results: Results;
  /** `stampOf` the results last written. */
  written?: string;
  dueAt: number;
}

let claim: Claim | undefined;
let writing: Promise<void> = Promise.resolve();

export const lockName = (id: string): string => `optiscope ${id}`;
const stampOf = (results: Results): string => `${progressOf(results)} ${results.runs.length}`;

function hold(id: string, results: Results): { taken: Claim; granted: Promise<boolean> } {
  const taken: Claim = { id, results, release: () => {}, dueAt: performance.now() + FIRST_SAVE_MS };
  const released = new Promise<void>((resolve) => Object.assign(taken, { release: resolve }));
  const granted = new Promise<boolean>((resolve) => {
    navigator.locks
      .request(lockName(id), { ifAvailable: true }, (lock) => {
        resolve(lock !== null);
        return lock && released;
      })
      .catch(() => resolve(false));
  });
  return { taken, granted };
}

function save(target: Claim): void {
  target.dueAt = Infinity;
  writing = writing.then(async () => {
    const began = performance.now();
    const { id, results } = target;
    if (progressOf(results) > 0 && target.written !== stampOf(results)) {
      target.written = stampOf(results);
      await store(async (db) => {
        await writeResults(db, id, results);
        await writeInputs(db, results);
        await dropOldModels(db);
        // A lost device gives no checkpoint, and the last one stands.
        const checkpoint =
          target === claim &&
          (await client()
            .checkpoint()
            .catch(() => undefined));
        if (checkpoint && target === claim) await db.put("checkpoints", checkpoint, id);
      });
    }
    const rest = target.written
      ? Math.max(LEAST_INTERVAL_MS, REST_FACTOR * (performance.now() - began))
      : FIRST_SAVE_MS;
    target.dueAt = performance.now() + rest;
  });
}

function letGo(): void {
  if (!claim) return;
  save(claim);
  void writing.then(claim.release);
  claim = undefined;
}

/** Whether `next` carries on from `earlier` without dropping a run that had ended. */
function carriesOn(next: Results, earlier: Results): boolean {
  const groups = groupBySeed(earlier);
  const runs = earlier.config.runs.filter((_, index) => groups[index].some(hasEnded));
  return trainsAllOf(next.config, { ...earlier.config, runs });
}

/** Makes further training go into this record. If another tab is writing to it, it goes into a new one. */
export async function continueRecord(id: string, results: Results): Promise<void> {
  letGo();
  await writing;
  const { taken, granted } = hold(id, results);
  if (await granted) claim = { ...taken, written: stampOf(results) };
}

/** Resolves when all that is due has been written. */
export function saveNow(): Promise<void> {
  if (claim) save(claim);
  return writing;
}

export function startAutosave(): void {
  useRace.subscribe(({ race, opened }, before) => {
    const { results, phase } = race;
    if (!results) {
      if (phase === "idle" && !opened) letGo();
      return;
    }
    if (claim && claim.results.config !== results.config && !carriesOn(results, claim.results)) letGo();
    claim ??= hold(crypto.randomUUID(), results).taken;
    claim.results = results;
    const halted = !isActive(race);
    if (halted ? results !== before.race.results || phase !== before.race.phase : performance.now() > claim.dueAt)
      save(claim);
  });
  document.addEventListener("visibilitychange", () => document.hidden && saveNow());
}
