import type { Command } from "commander";
import { formatJson } from "../../experiment/config/json.ts";
import { defaultsConfig } from "../../experiment/studies/leaderboard.ts";
import { slimmed } from "../../experiment/studies/slim-results.ts";
import { writeAtomically } from "../files.ts";
import { checkReportFlags } from "../report.ts";
import { isUnfinished } from "../saving.ts";
import { browserFlags } from "../training.ts";
import { type RunFlags, train } from "./run.ts";

async function leaderboard(flags: Omit<RunFlags, "resume"> & { out: string; resume?: boolean }): Promise<void> {
  const config = defaultsConfig();
  checkReportFlags(flags, config, []);
  const results = await train({ config, paths: {} }, { ...flags, resume: flags.resume ? flags.out : undefined });
  if (!isUnfinished(results)) await writeAtomically(flags.out, formatJson(slimmed(results)));
}

export function addLeaderboard(program: Command): void {
  const command = program
    .command("leaderboard")
    .description("train every method at its defaults: nano, three seeds")
    .requiredOption("--out <file>", "write the results here")
    .option("--resume", "go on from --out")
    .option("--shard <i/n>", "train only part I of N of the methods");
  browserFlags(command).action(leaderboard);
}
