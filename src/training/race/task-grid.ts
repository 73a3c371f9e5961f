import { validationSet } from "../../data/dataset.ts";
import type { RunConfig } from "../../experiment/config/config.ts";
import { withRow } from "../../experiment/results/continual.ts";
import type { RunResult } from "../../experiment/results/results.ts";
import type { RaceData } from "../inputs/race-data.ts";
import { taskEnds } from "../inputs/task-sequence.ts";
import type { Measurements, Score } from "../run/measurements.ts";

/** A run's grid with one more row, if a task ends at step t: every task so far, each scored with its own head. */
export async function gridAfter(
  t: number,
  { data, run, measure }: { data: RaceData; run: RunConfig; measure: Measurements },
  grid: RunResult["continual"],
): Promise<RunResult["continual"]> {
  const ends = taskEnds(data, run);
  const tasks = data.taskSequence?.tasks.slice(0, ends.length) ?? [];
  const row: Score[] = [];
  for (const [task, { dataset }] of tasks.slice(0, ends.indexOf(t) + 1).entries()) {
    row.push(await measure.score(validationSet(dataset, data.config.training.sequence), task));
  }
  if (row.length === 0 || !row.every(({ loss }) => Number.isFinite(loss))) return grid;
  return withRow(grid ?? { tasks: tasks.map(({ name }) => name), loss: [], accuracy: [] }, row);
}
