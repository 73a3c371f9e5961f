import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { keyOf } from "../experiment/config/identity.ts";
import { formatJson } from "../experiment/config/json.ts";
import type { Results } from "../experiment/results/results.ts";
import { Archive } from "../experiment/studies/archive.ts";
import { resultsFile, sweepFile } from "../experiment/studies/protocol.ts";
import type { Recording } from "../experiment/studies/recording.ts";
import { type Sweep, sweepSchema } from "../experiment/sweep/format.ts";
import { sweepOf } from "../experiment/sweep/search.ts";
import { open } from "./experiment.ts";
import { requireFolder, writeAtomically } from "./files.ts";

const RECORD_NAME = /\.(results|sweep)\.json$/;

/**
 * A folder of records, and another with a file for each training since. Those files are named by what they hold, so
 * shards can share that folder, and their copies of it can be poured together.
 */
export class RecordFolder {
  readonly archive = new Archive();
  private readonly read = new Set<string>();

  constructor(
    private readonly records: string,
    private readonly trainings: string,
  ) {
    for (const folder of [records, trainings]) requireFolder(folder);
    this.readNew(records);
    this.refresh();
  }

  /** Takes in what has been trained since the last call, by any shard. */
  private refresh(): void {
    this.readNew(this.trainings);
  }

  async keep(results: Results): Promise<void> {
    const name = createHash("sha256").update(keyOf(results.config)).digest("hex").slice(0, 16);
    await writeAtomically(join(this.trainings, resultsFile({ name })), formatJson(results));
    this.refresh();
  }

  /** Writes as much of each study as there is. */
  async publish(recording: Recording): Promise<void> {
    this.refresh();
    for (const progress of recording.studies()) {
      const results = progress.results();
      const { study, sweep } = progress;
      if (sweep.trials.length > 0 && !this.holds(sweepFile(study), sweep))
        await this.write(sweepFile(study), sweepSchema.parse(sweep));
      if (results) await this.write(resultsFile(study), results);
    }
  }

  async write(name: string, content: unknown): Promise<void> {
    const [path, text] = [join(this.records, name), formatJson(content)];
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) await writeAtomically(path, text);
  }

  /** A sweep lists the adapters of the files that its trials came from, which is no reason to write it again. */
  private holds(name: string, sweep: Sweep): boolean {
    const path = join(this.records, name);
    const content = (each: object): string => keyOf({ ...each, adapters: [] });
    return existsSync(path) && content(JSON.parse(readFileSync(path, "utf8"))) === content(sweep);
  }

  private readNew(folder: string): void {
    const paths = readdirSync(folder).flatMap((name) => (RECORD_NAME.test(name) ? join(folder, name) : []));
    for (const path of paths.filter((each) => !this.read.has(each)).sort()) {
      const file = open(path);
      if (file.kind === "results") this.archive.addResults(file.results);
      if (file.kind === "search") this.archive.addSweep(sweepOf(file.search));
      this.read.add(path);
    }
  }
}
