import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import { mergeResults } from "../../experiment/results/merge.ts";
import { mergeSearches } from "../../experiment/sweep/search.ts";
import { open } from "../experiment.ts";
import { checkReportFlags, HELP, type ReportFlags, reportResults, reportSearch } from "../report.ts";

async function merge(paths: string[], flags: ReportFlags): Promise<void> {
  const files = paths.map(open);
  const searches = files.flatMap((file) => (file.kind === "search" ? file.search : []));
  const results = files.flatMap((file) => (file.kind === "results" ? file.results : []));
  const stray = files.findIndex(({ kind }) => kind === "config");
  if (stray >= 0) throw new InputError(`${paths[stray]} is a config, and holds no results.`);
  if (searches.length > 0 && results.length > 0)
    throw new InputError("Sweeps and ladders cannot be merged with the results of runs.");
  if (flags.tuned && results.length > 0) throw new InputError("--tuned needs the files of a sweep or a ladder.");

  const merged = searches.length > 0 ? mergeSearches(searches) : mergeResults(results);
  // The merged file holds all that its parts did, so --out may replace one of them.
  checkReportFlags({ ...flags, out: undefined }, merged.config, paths);
  checkReportFlags(flags, merged.config, []);
  await ("kind" in merged ? reportSearch(merged, flags) : reportResults(merged, flags));
}

export function addMerge(program: Command): void {
  program
    .command("merge")
    .description("join results or the shards of a sweep or ladder; given one file, show it or convert it to CSV")
    .argument("<files...>", "results files, or the files of a sweep or ladder")
    .option("--out <file>", "write the joined file here")
    .option("--csv <file>", HELP.csv)
    .option("--tuned <file>", HELP.tuned)
    .option("--baseline <label>", HELP.baseline)
    .option("--metric <name>", HELP.metric)
    .option("--json", "print the joined file")
    .action(merge);
}
