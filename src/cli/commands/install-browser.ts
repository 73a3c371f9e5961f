import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import { findChrome } from "../chrome.ts";
import { Failure } from "../failure.ts";
import { note, print } from "../terminal.ts";

const DOWNLOAD_TIMEOUT_MS = 600_000;

/** A downloaded Chromium may lack system libraries, which shows when it is asked for its version. */
function workingChrome(): string | undefined {
  const path = findChrome();
  return path && (process.platform !== "linux" || spawnSync(path, ["--version"]).status === 0) ? path : undefined;
}

function download(): void {
  const playwright = join(dirname(createRequire(import.meta.url).resolve("playwright/package.json")), "cli.js");
  spawnSync(process.execPath, [playwright, "install", "--no-shell", "chromium"], {
    stdio: "inherit",
    timeout: DOWNLOAD_TIMEOUT_MS,
  });
}

function aptGet(...args: string[]): void {
  const [command, ...rest] = [...(process.getuid?.() === 0 ? [] : ["sudo"]), "apt-get", ...args];
  spawnSync(command, rest, { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
}

function installBrowser(): void {
  if (process.env.CHROME_PATH && !workingChrome()) {
    throw new InputError(
      `CHROME_PATH names ${process.env.CHROME_PATH}, which does not start. Correct it, or unset it.`,
    );
  }
  if (!workingChrome()) {
    note("No Chrome was found. Downloading Playwright's Chromium.");
    download();
  }
  if (!workingChrome() && process.platform === "linux") {
    note("That did not work. Installing the system's chromium package.");
    aptGet("update");
    aptGet("install", "-y", "--no-install-recommends", "chromium", "fonts-liberation");
  }
  const path = workingChrome();
  if (!path) throw new Failure("No browser could be installed. Install Chrome yourself, or set CHROME_PATH.");
  print(path);
}

export function addInstallBrowser(program: Command): void {
  program
    .command("install-browser")
    .description("install Chromium, unless a Chrome is already there")
    .action(installBrowser);
}
