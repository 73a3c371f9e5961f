import type { Command } from "commander";
import { paperFinding } from "../../experiment/studies/findings.ts";
import { PAPERS } from "../../experiment/studies/papers/index.ts";
import { everything, Recording } from "../../experiment/studies/recording.ts";
import { slimmed, withoutTimes } from "../../experiment/studies/slim-results.ts";
import { parseShard, type Shard } from "../../experiment/sweep/shard.ts";
import { race } from "../browser/race.ts";
import { Failure } from "../failure.ts";
import { RecordFolder } from "../record-folder.ts";
import { note, showProgress } from "../terminal.ts";
import { type BrowserFlags, browserFlags, withBrowser } from "../training.ts";

interface RecordFlags extends BrowserFlags {
  out: string;
  trainings: string;
  shard?: Shard;
  gather?: boolean;
}

async function record(flags: RecordFlags): Promise<void> {
  const folder = new RecordFolder(flags.out, flags.trainings);
  const recording = new Recording(folder.archive, everything());
  if (!flags.gather) {
    await withBrowser(flags, async (session, signal) => {
      for (let next = recording.next(flags.shard); next && !signal.aborted; next = recording.next(flags.shard)) {
        const { config, purpose } = next.training;
        const [{ label, options }] = config.runs;
        const task = `${next.study.name}: ${label}, lr ${options.lr}, seed ${config.training.seeds}`;
        const began = Date.now();
        const results = await race(session, config, {
          signal,
          reuse: purpose !== "timing",
          onProgress: (progress) => showProgress(progress, task),
        });
        const failed = results.runs.find(({ status }) => status === "failed");
        if (failed) throw new Failure(`${task} failed: ${failed.reason}`);
        if (signal.aborted) break;
        await folder.keep(slimmed(purpose === "timing" ? results : withoutTimes(results)));
        note(
          `DONE ${task}: ${results.runs[0].valLoss} in ${(Date.now() - began) / 1000} s, ${results.runs[0].stepMs} ms`,
        );
      }
    });
  }
  if (flags.shard) return;
  for (const progress of recording.studies()) await folder.publish(progress);
  await folder.write(
    "findings.json",
    PAPERS.map((paper) => paperFinding(paper, recording.records)),
  );
}

export function addRecord(program: Command): void {
  const command = program
    .command("record")
    .description("train whatever the papers' experiments and the leaderboards still lack")
    .option("--out <folder>", "the records", "public/records")
    .option(
      "--trainings <folder>",
      "where each training is kept until it is gathered into the records",
      "records/trainings",
    )
    .option("--shard <i/n>", "train only part I of N of the runs", parseShard)
    .option("--gather", "train nothing, and write the records from what there is");
  browserFlags(command).action(record);
}
