import type { Command } from "commander";
import { InputError, unknownName } from "../../common/errors.ts";
import { plural } from "../../common/format.ts";
import { FINDINGS_FILE, paperFinding } from "../../experiment/studies/findings.ts";
import { PAPERS } from "../../experiment/studies/papers/index.ts";
import { everything, Recording } from "../../experiment/studies/recording.ts";
import { parseShard, type Shard } from "../../experiment/sweep/shard.ts";
import { RecordFolder } from "../record-folder.ts";
import { trainMissing } from "../recording.ts";
import { print, printJson, table } from "../terminal.ts";
import { type BrowserFlags, browserFlags } from "../training.ts";

interface RecordFlags extends BrowserFlags {
  out: string;
  trainings: string;
  shard?: Shard;
  gather?: boolean;
}

function report(recording: Recording, { json, out }: RecordFlags): void {
  const studies = [...recording.studies()].map((progress) => ({
    study: progress.study.name,
    runs: progress.study.runs.length,
    recorded: progress.results()?.config.runs.length ?? 0,
  }));
  const open = studies.filter(({ runs, recorded }) => recorded < runs);
  if (json) printJson(studies);
  else if (open.length === 0) print(`All ${studies.length} studies are whole, in ${out}.`);
  else {
    const rows = open.map(({ study, runs, recorded }) => [study, `${recorded} of ${plural(runs, "run")}`]);
    print(
      `${table(["unfinished study", "recorded"], rows)}\n\nWithout studies, --shard or --gather, this command trains the rest.`,
    );
  }
}

async function record(only: string[], flags: RecordFlags): Promise<void> {
  const folder = new RecordFolder(flags.out, flags.trainings);
  const recording = new Recording(folder.archive, everything());
  const names = [...recording.studies()].map(({ study }) => study.name);
  const unknown = only.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new InputError(unknownName("study", unknown, names));
  try {
    if (!flags.gather) await trainMissing(recording, folder, { ...flags, only });
  } finally {
    await folder.publish(recording);
    const findings = PAPERS.map((paper) => paperFinding(paper, recording.records));
    await folder.write(FINDINGS_FILE, findings);
    report(recording, flags);
  }
}

export function addRecord(program: Command): void {
  const command = program
    .command("record")
    .description("train whatever the papers' experiments and the leaderboards still lack")
    .argument("[studies...]", "train only for these")
    .option("--out <folder>", "the records", "public/records")
    .option("--trainings <folder>", "where each training is kept as soon as it ends", "records/trainings")
    .option("--shard <i/n>", "train only part I of N of the runs, and time none", parseShard)
    .option("--gather", "train nothing, and write the records from what there is");
  browserFlags(command).action(record);
}
