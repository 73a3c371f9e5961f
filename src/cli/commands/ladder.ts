import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import type { Config } from "../../experiment/config/config.ts";
import type { Ladder } from "../../experiment/sweep/format.ts";
import { LADDER_POINTS, planLadder } from "../../experiment/sweep/ladder.ts";
import { ladderOptions, splitValues } from "../../experiment/sweep/rungs.ts";
import { numberFlag, runSearch, type SearchFlags, searchFlags } from "../search.ts";

interface LadderFlags extends SearchFlags {
  values?: string[];
}

function plan(config: Config, flags: LadderFlags): Ladder {
  const { option, values } = flags;
  if (option === undefined) {
    throw new InputError(`Say what to vary with --option. These runs have ${ladderOptions(config).join(", ")}.`);
  }
  return planLadder(config, { ...flags, option, values: values?.flatMap(splitValues) });
}

export function addLadder(program: Command): void {
  const command = program
    .command("ladder")
    .description("vary one option, such as rank, and tune the learning rate at every value")
    .argument("<config>", "a JSON or YAML file, or a share link; or a ladder's file, to finish it")
    .option("--option <name>", "a method's option, or precision.state, .rounding, .matmul or .activations")
    .option("--values <values...>", "such as 2 4 8 16 (default: every choice, or four numbers around the present one)")
    .option(
      "--points <n>",
      `learning rates that each rung starts with, a factor of 2 apart (default: ${LADDER_POINTS})`,
      numberFlag,
    )
    .option("--tuning-seed <seed>", "tune on this seed (default: the lowest that the config does not list)", numberFlag)
    .option("--tuned <file>", "write an experiment with one run for each rung, at its best learning rate");
  searchFlags(command).action((source: string, flags: LadderFlags) =>
    runSearch("ladder", source, flags, (config) => plan(config, flags)),
  );
}
