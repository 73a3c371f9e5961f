import type { Config } from "../../experiment/config/config.ts";
import { trainsAllOf } from "../../experiment/config/identity.ts";
import { withLabelsOf } from "../../experiment/results/labels.ts";
import { hasEnded } from "../../experiment/results/progress.ts";
import { groupBySeed, type Results } from "../../experiment/results/results.ts";
import { useExperiment } from "../state/experiment.ts";
import { beforeLeavingRace, isActive, takeCheckpoint, useRace } from "../state/race.ts";
import { RecordWriter } from "./record-writer.ts";
import { remove } from "./records.ts";

/** A failed save is tried again this often, since room can also be made outside this tab. */
const RETRY_MS = 30_000;

/** The record of the race that this tab shows. */
let current: RecordWriter | undefined;
/** That one, and those of earlier races until they have been written. Oldest first. */
const writers = new Set<RecordWriter>();
let writing: Promise<void> = Promise.resolve();
let retry: ReturnType<typeof setTimeout> | undefined;

async function writeAll(): Promise<void> {
  for (const writer of writers) {
    await writer.write();
    if (writer === current || !writer.upToDate) continue;
    writer.release();
    writers.delete(writer);
  }
  clearTimeout(retry);
  if ([...writers].some((writer) => !writer.upToDate)) retry = setTimeout(saveNow, RETRY_MS);
}

/** Saves the race as it is now, and whatever could not be saved before. Resolves when that has been tried. */
export function saveNow(): Promise<void> {
  current?.snapshot(takeCheckpoint);
  writing = writing.then(writeAll);
  return writing;
}

function writeTo(writer: RecordWriter | undefined): void {
  // By now the worker holds another race or none, so it has no checkpoint for this record.
  current?.snapshot(async () => undefined);
  current = writer;
  if (writer) writers.add(writer);
  writing = writing.then(writeAll);
}

/** Whether `next` carries on from `earlier` without dropping a run that had ended. */
function carriesOn(next: Config, earlier: Results): boolean {
  const groups = groupBySeed(earlier);
  const runs = earlier.config.runs.filter((_, index) => groups[index].some(hasEnded));
  return trainsAllOf(next, { ...earlier.config, runs });
}

/** Makes further training go into this record. If another tab is writing to it, it goes into a new one. */
export async function continueRecord(id: string, results: Results): Promise<void> {
  writeTo(undefined);
  await writing;
  const waiting = [...writers].find((writer) => writer.id === id);
  const writer = waiting ?? new RecordWriter(id, results, true);
  if (await writer.granted) writeTo(writer);
}

/** Deletes an experiment, and uses the room for what could not be saved. */
export async function deleteRecord(id: string): Promise<void> {
  await writing;
  for (const writer of writers) if (writer.id === id) writer.discard();
  await remove(id);
  writing = writing.then(writeAll);
  await writing;
}

export function startAutosave(): void {
  useRace.subscribe(({ race, opened }, before) => {
    const { results, phase } = race;
    if (!results) {
      if (phase === "idle" && !opened && current) writeTo(undefined);
      else if (before.race.results) void saveNow();
      return;
    }
    if (race === before.race) return;
    const restarted = results.config !== before.race.results?.config;
    if (!current || (restarted && !carriesOn(results.config, current.results))) {
      writeTo(new RecordWriter(crypto.randomUUID(), results));
    }
    if (!current) return;
    // The worker knows only the labels that the race was started with.
    const named = restarted ? results : withLabelsOf(results, current.results.config);
    current.results = withLabelsOf(named, useExperiment.getState().config);
    if (!isActive(race) || current.throttle.due) void saveNow();
  });
  useExperiment.subscribe(({ config }) => {
    if (!current) return;
    const named = withLabelsOf(current.results, config);
    if (named === current.results) return;
    current.results = named;
    void saveNow();
  });
  beforeLeavingRace((next) => {
    if (current && !(next && carriesOn(next, current.results))) void saveNow();
  });
  document.addEventListener("visibilitychange", () => document.hidden && saveNow());
}
