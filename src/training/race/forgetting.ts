import { validationSet } from "../../data/dataset.ts";
import type { RunResult } from "../../experiment/results/results.ts";
import type { OwnText } from "../inputs/race-data.ts";
import type { DeviceRun } from "../run/device-run.ts";

/** The starting model's loss on each text. It is the same for all the runs of a race, so it is measured once. */
const STARTING_LOSSES = new WeakMap<OwnText, number>();

async function lossOn({ measure }: DeviceRun, { dataset, sequence }: OwnText): Promise<number> {
  return (await measure.score(validationSet(dataset, sequence))).loss;
}

/** A run's loss on the starting model's own texts, beside that model's. Nothing, if a loss has overflowed. */
export async function forgettingOf(
  run: DeviceRun,
  texts: OwnText[],
  openStartingModel: () => Promise<DeviceRun>,
): Promise<RunResult["forgetting"]> {
  if (texts.some((text) => !STARTING_LOSSES.has(text))) {
    const start = await openStartingModel();
    try {
      for (const text of texts) STARTING_LOSSES.set(text, await lossOn(start, text));
    } finally {
      start.dispose();
    }
  }
  const losses: NonNullable<RunResult["forgetting"]> = [];
  for (const text of texts) {
    losses.push({ text: text.name, before: STARTING_LOSSES.get(text) as number, after: await lossOn(run, text) });
  }
  return losses.every(({ after }) => Number.isFinite(after)) ? losses : undefined;
}
