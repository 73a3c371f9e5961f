import { join } from "node:path";
import type { Command } from "commander";
import { InputError, unknownName } from "../../common/errors.ts";
import type { Results } from "../../experiment/results/results.ts";
import { type PaperFinding, paperFinding, type Records } from "../../experiment/studies/findings.ts";
import { findPaper, PAPERS } from "../../experiment/studies/papers/index.ts";
import { type PaperExperiment, studiesOf } from "../../experiment/studies/papers/paper.ts";
import { resultsFile, sweepFile } from "../../experiment/studies/protocol.ts";
import { Recording } from "../../experiment/studies/recording.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { paperDetails, papersOverview } from "../paper-tables.ts";
import { RecordFolder } from "../record-folder.ts";
import { trainMissing } from "../recording.ts";
import { readRecord, recordsFolder } from "../shipped-records.ts";
import { note, print, printJson } from "../terminal.ts";
import { type BrowserFlags, browserFlags } from "../training.ts";

interface PapersFlags extends BrowserFlags {
  run?: boolean;
  out?: string;
}

interface Source {
  folder: string;
  records: Records;
}

function shipped(): Source {
  const read = new Map<string, Results | undefined>();
  const records: Records = ({ name }) => {
    if (!read.has(name)) read.set(name, readRecord(resultsFile({ name })));
    return read.get(name);
  };
  return { folder: recordsFolder(), records };
}

/** Trains the reported seeds here, at the learning rates that won the recorded tuning. */
async function trainedAgain(paper: PaperExperiment, flags: PapersFlags): Promise<Source> {
  const out = flags.out ?? `${paper.id}-records`;
  const folder = new RecordFolder(out, join(out, "trainings"));
  for (const sweep of studiesOf(paper).flatMap((study) => readRecord<Sweep>(sweepFile(study)) ?? [])) {
    folder.archive.addSweep(sweep);
  }
  const recording = new Recording(folder.archive, { papers: [paper], others: [] });
  await trainMissing(recording, folder, flags).finally(() => folder.publish(recording));
  note(
    recording.next()
      ? `The runs so far are in ${out}. The same command goes on from them.`
      : `The results are in ${out}.`,
  );
  return { folder: out, records: recording.records };
}

function withPaths(finding: PaperFinding, folder: string): PaperFinding {
  return {
    ...finding,
    comparisons: finding.comparisons.map((each) => ({ ...each, record: join(folder, each.record) })),
  };
}

async function papers(id: string | undefined, flags: PapersFlags): Promise<void> {
  const paper = id === undefined ? undefined : findPaper(id);
  if (id !== undefined && !paper)
    throw new InputError(
      unknownName(
        "paper",
        id,
        PAPERS.map((each) => each.id),
      ),
    );
  if (flags.run && !paper)
    throw new InputError('--run trains one paper. Name it, as in "optiscope papers sron --run".');
  if (flags.out !== undefined && !flags.run)
    throw new InputError("--out is where --run writes. Add --run, or leave it out.");
  const { folder, records } = paper && flags.run ? await trainedAgain(paper, flags) : shipped();
  const findings = (paper ? [paper] : PAPERS).map((each) => withPaths(paperFinding(each, records), folder));
  if (flags.json) printJson(findings);
  else print(paper ? paperDetails(paper, findings[0], records) : papersOverview(PAPERS, findings));
}

export function addPapers(program: Command): void {
  const command = program
    .command("papers")
    .description("show how each paper's claim came out here, or test one again")
    .argument("[id]", "a paper's id, or the name of its method")
    .option("--run", "train its experiments on this machine, and judge those results")
    .option("--out <folder>", "where --run keeps its results, and goes on from (default: ID-records)");
  browserFlags(command).action(papers);
}
