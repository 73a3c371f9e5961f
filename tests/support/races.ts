import { vi } from "vitest";
import type { ConfigInput } from "../../src/experiment/config/config.ts";
import { resolveConfig } from "../../src/experiment/config/resolve.ts";
import type { RunResult } from "../../src/experiment/results/results.ts";
import type { Gpu } from "../../src/gpu/device.ts";
import type { RaceInputs } from "../../src/training/inputs/race-inputs.ts";
import { DeviceRun } from "../../src/training/run/device-run.ts";
import { applyChanges } from "../../src/training/worker/changes.ts";
import { IDLE, type RaceState } from "../../src/training/worker/protocol.ts";
import { RaceService } from "../../src/training/worker/race-service.ts";
import { testGpu } from "./gpu.ts";

/** Twelve characters, each of which gives the next away. */
export const CYCLE = "abcdefghijk\n";
export const cycleText = () => new Blob([CYCLE.repeat(100)]);

/** The sizes of `smallSetup`, so that the two share their kernels. */
export function smallConfig(runs: ConfigInput["runs"], { training, model, ...rest }: Partial<ConfigInput> = {}) {
  return resolveConfig({
    model: { width: 16, layers: 2, heads: 2, ffn: 32, ...model },
    data: { file: "cycle.txt" },
    training: { steps: 12, sequence: 8, batch: 4, ...training },
    runs,
    ...rest,
  });
}

/** A service in this thread, seen as the page sees it: through the changes that it posts. */
export class TestRace {
  state: RaceState = IDLE;
  readonly service: RaceService;

  constructor(request: () => Promise<Gpu> = () => testGpu()) {
    this.service = new RaceService((changes) => {
      this.state = applyChanges(this.state, structuredClone(changes));
    }, request);
  }

  async run(config: ReturnType<typeof smallConfig>, inputs: RaceInputs = {}) {
    await this.service.start(config, { text: cycleText(), ...inputs });
    if (this.state.error) throw new Error(this.state.error.message);
    return this.state.results?.runs as RunResult[];
  }
}

/** A run's result without its timings, which alone may differ between two trainings. */
export function untimed(run: RunResult) {
  const {
    stepMs: _step,
    modelMs: _model,
    updateMs: _update,
    series: { elapsedMs: _elapsed, ...series },
    ...rest
  } = run;
  return { ...rest, series };
}

/** Resolves once some run has passed `step`, with the race paused. */
export function pauseAt({ service }: TestRace, step: number) {
  const { advance } = DeviceRun.prototype;
  return new Promise<void>((resolve) => {
    const spy = vi.spyOn(DeviceRun.prototype, "advance").mockImplementation(async function (this: DeviceRun, most) {
      const submitted = await advance.call(this, most);
      if (this.t >= step) {
        spy.mockRestore();
        service.pause();
        resolve();
      }
      return submitted;
    });
  });
}
