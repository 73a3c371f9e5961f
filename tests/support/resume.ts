import { expect } from "vitest";
import { STATE_FORMATS } from "../../src/model/precision.ts";
import { pack, unpack } from "../../src/training/race/pack.ts";
import { smallSetup, trainTo, withRun } from "./runs.ts";

export const PACKED = STATE_FORMATS.slice(1).map((state) => ({ state }));

/** The rest of a run, and all that it leaves. Words are compared as text, which is many times faster. */
async function ending(run) {
  const reports = await trainTo(run);
  const { hostState, machine: executor } = await run.save();
  const buffers = Object.fromEntries(Object.entries(executor.buffers).map(([label, words]) => [label, words.join()]));
  return { reports, hostState, buffers, memory: run.memory() };
}

/** Refreshes fall on steps 1, 5 and 9, and a run is cut just before or just after the second. */
export async function expectExactResume(method, precision = {}, cut = 5) {
  const intervals = Object.keys(method.options).filter((name) => /interval$/i.test(name));
  const setup = smallSetup(method.id, { options: Object.fromEntries(intervals.map((name) => [name, 4])), precision });
  const { saved, whole } = await withRun(setup, async (run) => {
    await trainTo(run, cut);
    return { saved: pack(await run.save()), whole: await ending(run) };
  });
  const resumed = await withRun(setup, async (run) => {
    await run.load(await unpack(saved));
    return ending(run);
  });
  expect(resumed.reports).toHaveLength(12 - cut);
  expect(resumed).toEqual(whole);
}
