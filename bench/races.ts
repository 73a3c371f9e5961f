import { resolveConfig } from "../src/experiment/config/resolve.ts";
import { RaceClient } from "../src/training/worker/race-client.ts";
import type { Section } from "./report.ts";
import { elapsedMs } from "./timing.ts";

interface Timed {
  wallMs: number;
  trainingMs: number;
  peakBytes: number;
}

async function race(client: RaceClient, preset: string, training: object, runs = 1): Promise<Timed> {
  const list = Array.from({ length: runs }, (_, i) => ({ method: "adamw", options: { lr: 0.004 - i * 1e-4 } }));
  const config = resolveConfig({ preset, training, runs: list });
  await client.reset();
  const wallMs = await elapsedMs(() => client.start(config));
  const { results, error } = client.state;
  if (!results || error) throw new Error(`The race failed: ${error?.message}`);
  const trainingMs = results.runs.reduce((ms, run) => ms + (run.stepMs ?? 0) * config.training.steps, 0);
  return { wallMs, trainingMs, peakBytes: results.runs[0].memory.peak };
}

/** Whole races through the worker, with their evaluation and diagnostics, each after one that compiled its kernels. */
export async function races(): Promise<Section> {
  const client = new RaceClient();
  const rows: Section["rows"] = [];
  for (const preset of ["nano", "tiny"]) {
    await race(client, preset, { steps: 2 });
    const { wallMs, trainingMs } = await race(client, preset, {});
    rows.push([`${preset}: % of a run spent outside its steps`, 100 * (1 - trainingMs / wallMs)]);
  }
  const steps = 60;
  await race(client, "nano", { steps: 2, batch: 80 });
  const usual = await race(client, "nano", { steps });
  const longer = await race(client, "nano", { steps: 10 * steps });
  rows.push(
    ["nano: time for 10× the steps, ×", longer.wallMs / usual.wallMs],
    ["nano: GPU memory for 10× the steps, ×", longer.peakBytes / usual.peakBytes],
    ["nano: time for 10× the runs, ×", (await race(client, "nano", { steps }, 10)).wallMs / usual.wallMs],
    ["nano: time for 10× the batch, ×", (await race(client, "nano", { steps, batch: 80 })).wallMs / usual.wallMs],
  );
  client.close();
  return { title: "Whole races of AdamW", columns: ["measure", "value"], rows };
}
