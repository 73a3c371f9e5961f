#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { InputError } from "../common/errors.ts";
import { addBrowser } from "./commands/browser.ts";
import { addCheck } from "./commands/check.ts";
import { addData } from "./commands/data.ts";
import { addInstallBrowser } from "./commands/install-browser.ts";
import { addLadder } from "./commands/ladder.ts";
import { addLeaderboard } from "./commands/leaderboard.ts";
import { addLink } from "./commands/link.ts";
import { addMemory } from "./commands/memory.ts";
import { addMerge } from "./commands/merge.ts";
import { addMethods } from "./commands/methods.ts";
import { addPapers } from "./commands/papers.ts";
import { addPytorch } from "./commands/pytorch.ts";
import { addRecord } from "./commands/record.ts";
import { addReplay } from "./commands/replay.ts";
import { addRunCommand } from "./commands/run.ts";
import { addServe } from "./commands/serve.ts";
import { addSweep } from "./commands/sweep.ts";
import { addExamples } from "./examples.ts";
import { EXIT, Failure } from "./failure.ts";
import { note } from "./terminal.ts";

const COMMANDS = [
  addServe,
  addRunCommand,
  addSweep,
  addLadder,
  addCheck,
  addMerge,
  addLink,
  addMethods,
  addData,
  addMemory,
  addPytorch,
  addReplay,
  addPapers,
  addLeaderboard,
  addRecord,
  addBrowser,
  addInstallBrowser,
];

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  if (!(error instanceof InputError || error instanceof Failure)) throw error;
  note(`optiscope: ${error.message}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

// A reader that has seen enough, such as `head`, must not keep the files from being written.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "EIO") throw error;
  });
}

const program = new Command("optiscope")
  .description("Race optimizers on small transformers, on WebGPU.")
  .version(version)
  .exitOverride();
for (const add of COMMANDS) add(program);
addExamples(program);

await program.parseAsync().catch((error) => {
  process.exitCode = exitCodeOf(error);
});
