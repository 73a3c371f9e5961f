import { WorkerClient } from "../worker/worker-client.ts";
import type { ReplayCall } from "./worker.ts";

/** Replays reference cases in a worker of their own, so that they cannot disturb a race. */
export function startReplayer(): { replay: ReplayCall; close(): void } {
  const client = new WorkerClient<ReplayCall>(
    "replay",
    () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }),
  );
  return {
    replay: (given, profile) => client.call<Awaited<ReturnType<ReplayCall>>>((replay) => replay(given, profile)),
    close: () => client.close(),
  };
}
