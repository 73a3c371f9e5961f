import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import type { Config } from "../../experiment/config/config.ts";
import { realField, validate } from "../../experiment/config/fields.ts";
import { compareResults, configToRepeat } from "../../experiment/results/check.ts";
import { boundsOf, type RunBound } from "../../experiment/results/check-bounds.ts";
import { idlePrecision } from "../../experiment/results/check-precision.ts";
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

const runCount = (count: number): string => `${count} run${count > 1 ? "s" : ""}`;

/** A line for each bound and reason, with the number of its runs if they are not all. */
function describeBounds(bounds: RunBound[]): string[] {
  const texts = bounds.map(({ bound, reason }) => `${bound}, since ${reason}.`);
  return [...new Set(texts)].map((text) => {
    const count = texts.filter((other) => other === text).length;
    return `Bound${count < texts.length ? ` for ${runCount(count)}` : ""}: ${text}`;
  });
}

async function check(source: string, flags: CheckFlags): Promise<void> {
  const { config, paths, opened } = await loadExperiment(source, flags);
  if (opened.kind !== "results")
    throw new InputError('"check" takes a results file. "optiscope run --out" writes one.');
  const was = part({ ...opened.results, config }, flags.shard ?? WHOLE);
  const outcome = await withBrowser(flags, async (session, signal) => {
    const inputs = await sendInputs(session, paths);
    const train = (next: Config): Promise<Results> =>
      race(session, next, { inputs, signal, onProgress: showProgress, onNotice: noteOnce });
    const now = await train(configToRepeat(was));
    const bounds = boundsOf(was, now, flags.tolerance);
    const moved = compareResults(was, now, flags.tolerance);
    for (const [index, run] of now.runs.entries()) {
      // A run that is held to its bits needs no second look, and one seed shows whether a feature is at work.
      const wanted = bounds[index].bound !== "exact" && run.seed === config.training.seeds[0];
      if (wanted && !signal.aborted) moved.push(...(await idlePrecision(now, index, train)));
    }
    return signal.aborted ? undefined : { now, bounds, moved };
  });
  if (!outcome) return;

  const { now, bounds, moved } = outcome;
  const passed = moved.length === 0;
  if (!passed) markFailed();
  if (flags.json) return printJson({ passed, moved, bounds, recordedOn: was.adapter, repeatedOn: now.adapter });
  const adapters = `recorded on ${adapterName(was.adapter)}, repeated on ${adapterName(now.adapter)}`;
  const verdict = passed
    ? `Nothing moved in ${runCount(was.runs.length)} (${adapters}).`
    : `${movedTable(moved, config)}\n\nThe results moved (${adapters}).`;
  print([verdict, ...describeBounds(bounds)].join("\n"));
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
