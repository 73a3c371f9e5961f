import type { Recording } from "../experiment/studies/recording.ts";
import { slimmed, withoutTimes } from "../experiment/studies/slim-results.ts";
import type { Shard } from "../experiment/sweep/shard.ts";
import { race } from "./browser/race.ts";
import { Failure } from "./failure.ts";
import type { RecordFolder } from "./record-folder.ts";
import { showProgress } from "./terminal.ts";
import { type BrowserFlags, withBrowser } from "./training.ts";

interface Scope extends BrowserFlags {
  shard?: Shard;
  /** The names of the studies to train for, if not all. */
  only?: string[];
}

/** Trains until nothing in scope is missing, and keeps each result as it comes. It starts no browser for nothing. */
export async function trainMissing(recording: Recording, folder: RecordFolder, scope: Scope): Promise<void> {
  let next = recording.next(scope.shard, scope.only);
  if (!next) return;
  await withBrowser(scope, async (session, signal) => {
    for (; next; next = recording.next(scope.shard, scope.only)) {
      const { config, purpose } = next.training;
      const timed = purpose === "timing";
      const [{ label, options }] = config.runs;
      const task = timed
        ? next.study.name
        : `${next.study.name}: ${label}, lr ${options.lr}, seed ${config.training.seeds[0]}`;
      const results = await race(session, config, {
        signal,
        reuse: !timed,
        onProgress: (progress) => showProgress(progress, task),
      });
      const failed = results.runs.find(({ status }) => status === "failed");
      if (failed) throw new Failure(`${task} failed: ${failed.reason}`);
      if (signal.aborted) return;
      await folder.keep(slimmed(timed ? results : withoutTimes(results)));
    }
  });
}
