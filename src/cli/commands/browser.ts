import type { Command } from "commander";
import { adapterName } from "../../experiment/results/results.ts";
import { openSession } from "../browser/session.ts";
import { chromium } from "../chrome.ts";
import { Failure, firstLine } from "../failure.ts";
import { note, print } from "../terminal.ts";
import { parsePort } from "./serve.ts";

async function browser({ host, port }: { host: string; port?: number }): Promise<void> {
  // Only a page can tell which flags reach the GPU.
  const { adapter, launch, close } = await openSession();
  await close();
  const server = await chromium()
    .launchServer({ executablePath: launch?.executablePath, args: launch?.args, host, port })
    .catch((error) => Promise.reject(new Failure(`Cannot serve a browser: ${firstLine(error)}`)));
  note(`Adapter: ${adapterName(adapter)}`);
  note("Pass this address to --connect. Whoever has it controls this browser, so keep it to yourself.");
  print(server.wsEndpoint());
}

export function addBrowser(program: Command): void {
  program
    .command("browser")
    .description("offer this machine's GPU to --connect")
    .option("--host <name>", "the address to listen on", "127.0.0.1")
    .option("--port <n>", "the port (default: any free one)", parsePort)
    .action(browser);
}
