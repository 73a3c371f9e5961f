import type { Command } from "commander";
import { messageOf } from "../common/errors.ts";
import { adapterName } from "../experiment/results/results.ts";
import { openSession, type Session } from "./browser/session.ts";
import type { FileLocations } from "./experiment.ts";
import { EXIT, Failure, firstLine } from "./failure.ts";
import { note } from "./terminal.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** npx passes on a Ctrl-C that the terminal has already sent us, so two in quick succession are one. */
const ECHO_MS = 1000;

export interface BrowserFlags {
  connect?: string;
  json?: boolean;
}

export type TrainingFlags = BrowserFlags & FileLocations;

export function browserFlags(command: Command): Command {
  return command
    .option("--json", "print JSON, and nothing else, on standard output")
    .option("--connect <address>", 'use the browser that "optiscope browser" serves on another machine');
}

export function trainingFlags(command: Command): Command {
  return whereaboutsFlags(browserFlags(command));
}

export function whereaboutsFlags(command: Command): Command {
  return command
    .option("--text <file>", "where the experiment's data.file is")
    .option("--validation <file>", "where the experiment's data.validationFile is")
    .option("--start <folder>", "where the experiment's start.folder is");
}

/** Does `work` in a browser. The first Ctrl-C asks it, through the signal, to save and stop; a second quits at once. */
export async function withBrowser<T>(
  flags: BrowserFlags,
  work: (session: Session, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  let firstAt = 0;
  const interrupt = (): void => {
    process.exitCode = EXIT.interrupted;
    if (stop.signal.aborted) {
      if (Date.now() - firstAt > ECHO_MS) process.exit();
      return;
    }
    firstAt = Date.now();
    note("Stopping. Press Ctrl-C again to quit at once.");
    stop.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);

  const session = await openSession(flags.connect);
  const fallback = session.adapter.software ? ". No GPU was found, so this runs on the CPU." : "";
  note(`Adapter: ${adapterName(session.adapter)}${fallback}`);
  try {
    return await work(session, stop.signal);
  } catch (error) {
    const gone = /^\w+\.\w+: .*(closed|crashed|disconnected)/i.test(messageOf(error));
    throw gone ? new Failure(`The browser crashed or was closed (${firstLine(error)}).`) : error;
  } finally {
    await session.close();
  }
}

/** Marks the command as failed, unless it was interrupted. */
export function markFailed(): void {
  process.exitCode ||= EXIT.failed;
}
