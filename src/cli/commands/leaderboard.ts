import { basename } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../common/errors.ts";
import { formatJson } from "../../experiment/config/json.ts";
import { decodeRule, MAX_RULE_BYTES } from "../../experiment/files/rule-files.ts";
import type { Results } from "../../experiment/results/results.ts";
import { type Entries, planEntry, trainEntry } from "../../experiment/studies/entry.ts";
import {
  defaultsConfig,
  LEADERBOARD_SETTINGS,
  type LeaderboardSetting,
  leaderboardFiles,
} from "../../experiment/studies/leaderboard.ts";
import { leaderboardRows } from "../../experiment/studies/leaderboard-rows.ts";
import { slimmed } from "../../experiment/studies/slim-results.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { race } from "../browser/race.ts";
import { Failure } from "../failure.ts";
import { about, readAs, writeAtomically } from "../files.ts";
import { leaderboardTable } from "../leaderboard-table.ts";
import { checkReportFlags } from "../report.ts";
import { isUnfinished } from "../saving.ts";
import { readRecord } from "../shipped-records.ts";
import { print, printJson, showProgress } from "../terminal.ts";
import { browserFlags, withBrowser } from "../training.ts";
import { type RunFlags, train } from "./run.ts";

interface LeaderboardFlags extends Omit<RunFlags, "resume"> {
  setting?: LeaderboardSetting;
  rule?: string;
  resume?: boolean;
}

async function trainDefaults(out: string, flags: LeaderboardFlags): Promise<void> {
  const config = defaultsConfig();
  checkReportFlags(flags, config, []);
  const results = await train({ config, paths: {} }, { ...flags, resume: flags.resume ? out : undefined });
  if (!isUnfinished(results)) await writeAtomically(out, formatJson(slimmed(results)));
}

function trainRule(file: string, setting: LeaderboardSetting, flags: LeaderboardFlags): Promise<Entries | undefined> {
  const run = { method: "custom", label: basename(file, ".py"), code: readAs(file, MAX_RULE_BYTES, decodeRule) };
  const plan = about(file, () => planEntry(run, setting));
  return withBrowser(flags, (session, signal) =>
    trainEntry(plan, {
      signal,
      train: async (config, { value, seed }) => {
        const task = `lr ${value}, seed ${seed}`;
        const results = await race(session, config, {
          signal,
          reuse: true,
          onProgress: (now) => showProgress(now, task),
        });
        const [{ status, reason }] = results.runs;
        if (status === "failed") throw new Failure(`${task} failed: ${reason}`);
        return results;
      },
    }),
  );
}

async function leaderboard(flags: LeaderboardFlags): Promise<void> {
  if (flags.out !== undefined) return trainDefaults(flags.out, flags);
  if (flags.resume || flags.shard) throw new InputError("--resume and --shard go with --out.");
  const { setting = "pretraining", rule } = flags;
  const files = leaderboardFiles(setting);
  const [results, sweep] = [readRecord<Results>(files.results), readRecord<Sweep>(files.sweep)];
  if (!results || !sweep) throw new Failure(`The leaderboard for ${setting} is not recorded. Run "optiscope record".`);
  const board = { results, sweep };
  const own = rule === undefined ? undefined : await trainRule(rule, setting, flags);
  const rows = leaderboardRows(board, own && [own]);
  if (!flags.json) return print(leaderboardTable(board, rows));
  printJson(
    rows.map(({ rank, label, own, tuning, valLoss, accuracy, memory }) => {
      return { rank, label, own, lr: tuning.best, valLoss, accuracy, memory };
    }),
  );
}

export function addLeaderboard(program: Command): void {
  const command = program
    .command("leaderboard")
    .description("show a recorded leaderboard, and where your own rule lands on it")
    .addOption(new Option("--setting <name>", "which leaderboard (default: pretraining)").choices(LEADERBOARD_SETTINGS))
    .option("--rule <file>", "tune and train this rule as every row was")
    .addOption(
      new Option(
        "--out <file>",
        "instead, train every method at its defaults (nano, three seeds), and write the results here",
      ).conflicts(["setting", "rule"]),
    )
    .option("--resume", "go on from --out")
    .option("--shard <i/n>", "with --out, train only part I of N of the methods");
  browserFlags(command).action(leaderboard);
}
