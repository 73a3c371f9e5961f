import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import { realField, validate } from "../../experiment/config/fields.ts";
import { compareResults, configToRepeat, lossTolerance } from "../../experiment/results/check.ts";
import { adapterName, groupBySeed, type Results } from "../../experiment/results/results.ts";
import { parseShard, type Shard, stretch, WHOLE } from "../../experiment/sweep/shard.ts";
import { race, sendInputs } from "../browser/race.ts";
import { loadExperiment } from "../experiment.ts";
import { movedTable } from "../tables.ts";
import { noteOnce, print, printJson, showProgress } from "../terminal.ts";
import { markFailed, type TrainingFlags, trainingFlags, withBrowser } from "../training.ts";

interface CheckFlags extends TrainingFlags {
  shard?: Shard;
  tolerance?: number;
}

function part(results: Results, shard: Shard): Results {
  const config = { ...results.config, runs: stretch(results.config.runs, shard) };
  if (config.runs.length === 0) throw new InputError("This shard is empty: there are fewer runs than shards.");
  return { ...results, config, runs: stretch(groupBySeed(results), shard).flat() };
}

async function check(source: string, flags: CheckFlags): Promise<void> {
  const { config, paths, opened } = await loadExperiment(source, flags);
  if (opened.kind !== "results")
    throw new InputError('"check" takes a results file. "optiscope run --out" writes one.');
  const was = part({ ...opened.results, config }, flags.shard ?? WHOLE);
  const now = await withBrowser(flags, async (session, signal) => {
    const inputs = await sendInputs(session, paths);
    const results = await race(session, configToRepeat(was), {
      inputs,
      signal,
      onProgress: showProgress,
      onNotice: noteOnce,
    });
    return signal.aborted ? undefined : results;
  });
  if (!now) return;

  const moved = compareResults(was, now, (step, run) => flags.tolerance ?? lossTolerance(step, run));
  if (moved.length > 0) markFailed();
  const adapters = `recorded on ${adapterName(was.adapter)}, repeated on ${adapterName(now.adapter)}`;
  if (flags.json) printJson({ passed: moved.length === 0, moved, recordedOn: was.adapter, repeatedOn: now.adapter });
  else if (moved.length > 0) print(`${movedTable(moved, config)}\n\nThe results moved (${adapters}).`);
  else print(`Nothing moved in ${was.runs.length} run${was.runs.length > 1 ? "s" : ""} (${adapters}).`);
}

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("train a results file's experiment again, and fail if the results moved")
    .argument("<results>", 'a file from "run --out" or from the page')
    .option("--tolerance <nats>", "allow every loss this difference, in place of the usual rule", (text) =>
      validate(realField(0, Infinity), text, ["--tolerance"]),
    )
    .option("--shard <i/n>", "check only part I of N of the runs", parseShard);
  trainingFlags(command).action(check);
}
