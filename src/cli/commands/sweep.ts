import type { Command } from "commander";
import { DEFAULT_POINTS } from "../../experiment/sweep/grids.ts";
import { splitValues } from "../../experiment/sweep/rungs.ts";
import { planSweep } from "../../experiment/sweep/sweep.ts";
import { HELP } from "../report.ts";
import { numberFlag, runSearch, type SearchFlags, searchFlags } from "../search.ts";

interface SweepFlags extends SearchFlags {
  values?: number[];
}

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .description("tune every run with an equal budget")
    .argument("<config>", "a JSON or YAML file, or a share link; or a sweep's file, to finish it")
    .option("--option <name>", "the numeric option to vary (default: lr)")
    .option(
      "--points <n>",
      `values that each run starts with, a factor of 2 apart (default: ${DEFAULT_POINTS})`,
      numberFlag,
    )
    .option(
      "--values <list>",
      "these values for every run instead, such as 4,8,16; they widen only with --budget",
      (list) => splitValues(list).map(numberFlag),
    )
    .option(
      "--tuning-seed <seed>",
      "tune on this seed, which the config must not list (default: on the config's seeds)",
      numberFlag,
    )
    .option("--tuned <file>", HELP.tuned);
  searchFlags(command).action((source: string, flags: SweepFlags) =>
    runSearch("sweep", source, flags, (config) => planSweep(config, flags)),
  );
}
