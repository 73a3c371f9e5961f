import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError, quote } from "../../common/errors.ts";
import { parseNumber } from "../../experiment/config/fields.ts";
import { formatJson } from "../../experiment/config/json.ts";
import { DEFAULT_POINTS, DEFAULT_WIDENING, type SweepSettings } from "../../experiment/sweep/grids.ts";
import { parseShard, type Shard, WHOLE } from "../../experiment/sweep/shard.ts";
import {
  pendingTrials,
  planSweep,
  runSweep,
  type Sweep,
  samePlan,
  sweepReport,
  withBudget,
  withTrials,
} from "../../experiment/sweep/sweep.ts";
import { type InputPaths, race, sendInputs } from "../browser/race.ts";
import { loadExperiment, open } from "../experiment.ts";
import { writeAtomically } from "../files.ts";
import { checkReportFlags, HELP, type ReportFlags, reportSweep } from "../report.ts";
import { note, showProgress } from "../terminal.ts";
import { markFailed, type TrainingFlags, trainingFlags, withBrowser } from "../training.ts";

interface SweepFlags extends TrainingFlags, ReportFlags, SweepSettings {
  shard?: Shard;
}

function number(text: string): number {
  const value = parseNumber(text);
  if (value === undefined) throw new InputError(`${quote(text)} is not a number.`);
  return value;
}

/** The plan, with the trials that `path` already holds. A saved sweep keeps its own budget unless another is given. */
function withSaved(plan: Sweep, { out: path, budget }: SweepFlags): Sweep {
  if (!path || !existsSync(path)) return plan;
  const saved = open(path);
  if (saved.kind !== "sweep" || !samePlan({ ...plan, budget: saved.sweep.budget }, saved.sweep)) {
    throw new InputError(`${path} holds something other than this sweep. Delete it, or choose another --out.`);
  }
  note(`Going on from the ${saved.sweep.trials.length} trials in ${path}.`);
  return withTrials(budget === undefined ? saved.sweep : withBudget(saved.sweep, budget), plan);
}

async function trainPending(from: Sweep, paths: InputPaths, flags: SweepFlags): Promise<void> {
  const { steps } = from.config.training;
  let [sweep, done] = [from, 0];
  const left = (): number => pendingTrials(sweep, flags.shard).length;
  await withBrowser(flags, async (session, signal) => {
    const began = Date.now();
    const inputs = await sendInputs(session, paths);
    try {
      await runSweep(from, {
        shard: flags.shard,
        signal,
        train: (config, { value }) =>
          race(session, config, {
            inputs,
            signal,
            onProgress: (trial) => {
              const total = done + left();
              const [past, all] = [done * steps + trial.steps, total * steps];
              const secondsLeft = done > 0 ? ((Date.now() - began) / 1000) * (all / past - 1) : undefined;
              const task = `trial ${done + 1}/${total}: ${config.runs[0].label}, ${from.option} ${value}`;
              showProgress({ ...trial, steps: past, totalSteps: all, secondsLeft }, task);
            },
          }),
        onTrial: async (next) => {
          [sweep, done] = [next, done + 1];
          if (flags.out) await writeAtomically(flags.out, formatJson(sweepReport(next)));
        },
      });
      if (sweep.trials.some(({ status }) => status === "failed")) markFailed();
    } finally {
      if (done > 0 || signal.aborted) await reportSweep(sweep, flags);
      if (flags.out && done > 0 && left() > 0)
        note(`The trials so far are in ${flags.out}. The same command goes on from them.`);
    }
  });
}

async function sweep(source: string, given: SweepFlags): Promise<void> {
  const { config, paths, opened } = await loadExperiment(source, given);
  const replanned = [given.option, given.points, given.values, given.tuningSeed].some((flag) => flag !== undefined);
  const own = opened.kind === "sweep" && !replanned ? opened.sweep : undefined;
  const flags = { ...given, out: given.out ?? (own && source) };
  const plan = own ? (flags.budget === undefined ? own : withBudget(own, flags.budget)) : planSweep(config, flags);
  checkReportFlags(flags, config, [own ? undefined : source, paths.text]);
  const from = withSaved(plan, flags);
  if (pendingTrials(from, flags.shard ?? WHOLE).length === 0) await reportSweep(from, flags);
  else await trainPending(from, paths, flags);
}

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .description("tune every run with an equal budget")
    .argument("<config>", "a JSON or YAML file, or a share link; or a sweep's file, to finish it")
    .option("--option <name>", "the numeric option to vary (default: lr)")
    .option("--points <n>", `values for each run, a factor of 2 apart (default: ${DEFAULT_POINTS})`, number)
    .option("--values <list>", "these values for every run instead, such as 4,8,16", (list) =>
      list
        .split(/[\s,;]+/)
        .filter(Boolean)
        .map(number),
    )
    .option(
      "--budget <n>",
      `the most values that a run may try as its grid widens (default: ${DEFAULT_WIDENING} more than --points)`,
      number,
    )
    .option(
      "--tuning-seed <seed>",
      "tune on this seed, which the config must not list (default: on the config's seeds)",
      number,
    )
    .option("--out <file>", "write the sweep here after each trial, and go on from it")
    .option("--resume", "accepted for symmetry with run: a sweep always goes on from --out")
    .option("--tuned <file>", HELP.tuned)
    .option("--csv <file>", HELP.csv)
    .option("--shard <i/n>", "train only part I of N of the trials", parseShard);
  trainingFlags(command).action(sweep);
}
