import { useEffect, useState } from "react";
import { messageOf } from "../../common/errors.ts";
import type { Config, RunConfig } from "../../experiment/config/config.ts";
import { planKey } from "../../experiment/config/identity.ts";
import type { Plan, planConfig } from "../../training/step/memory-plan.ts";
import { WorkerClient } from "../../training/worker/worker-client.ts";

export type Outcome = { plan: Plan; problem?: undefined } | { plan?: undefined; problem: string };

const MOST_REMEMBERED = 2000;
const outcomes = new Map<string, Outcome>();
const planner = new WorkerClient<typeof planConfig>(
  "planning",
  () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }),
);

async function calculate(config: Config, run: RunConfig): Promise<Outcome> {
  try {
    return { plan: await planner.call((plan) => plan(config, run)) };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

/** Each run's plan, or nothing while a worker is still at it. They are asked for one by one, so that a change waits for one at most. */
export function usePlans(config: Config): (Outcome | undefined)[] {
  const [, setArrivals] = useState(0);
  useEffect(() => {
    let current = true;
    if (outcomes.size > MOST_REMEMBERED) outcomes.clear();
    void (async () => {
      for (const run of config.runs) {
        const key = planKey(config, run);
        // A problem is not remembered, since it may have been the worker's.
        if (outcomes.get(key)?.plan) continue;
        outcomes.set(key, await calculate(config, run));
        setArrivals((count) => count + 1);
        if (!current) return;
      }
    })();
    return () => {
      current = false;
    };
  }, [config]);
  return config.runs.map((run) => outcomes.get(planKey(config, run)));
}
