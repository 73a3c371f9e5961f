import { type Remote, wrap } from "comlink";
import { useEffect, useState } from "react";
import { messageOf } from "../../common/errors.ts";
import type { Config, RunConfig } from "../../experiment/config/config.ts";
import type { Plan, planConfig } from "../../training/step/memory-plan.ts";

export type Outcome = { plan: Plan; problem?: undefined } | { plan?: undefined; problem: string };

const MOST_REMEMBERED = 2000;
const outcomes = new Map<string, Outcome>();
let planner: { plan: Remote<typeof planConfig>; failed: Promise<never> } | undefined;

function startPlanner(): NonNullable<typeof planner> {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  const failed = new Promise<never>((_, reject) => {
    worker.onerror = () => reject(new Error("The planner could not be loaded. Reload the page."));
  });
  return { plan: wrap(worker), failed };
}

async function calculate(config: Config, run: RunConfig): Promise<Outcome> {
  planner ??= startPlanner();
  try {
    return { plan: await Promise.race([planner.failed, planner.plan(config, run)]) };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

function keyOf({ model, training }: Config, { method, options, precision }: RunConfig): string {
  return JSON.stringify([model, training, method, options, precision]);
}

/** Each run's plan, or nothing while a worker is still at it. They are asked for one by one, so that a change waits for one at most. */
export function usePlans(config: Config): (Outcome | undefined)[] {
  const [, setArrivals] = useState(0);
  useEffect(() => {
    let current = true;
    if (outcomes.size > MOST_REMEMBERED) outcomes.clear();
    void (async () => {
      for (const run of config.runs) {
        const key = keyOf(config, run);
        if (outcomes.has(key)) continue;
        outcomes.set(key, await calculate(config, run));
        setArrivals((count) => count + 1);
        if (!current) return;
      }
    })();
    return () => {
      current = false;
    };
  }, [config]);
  return config.runs.map((run) => outcomes.get(keyOf(config, run)));
}
