import { expect, test } from "vitest";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { READY_RUNS } from "../../experiment/config/runs.ts";
import { MAX_BINDINGS } from "../../gpu/layout.ts";
import { bindingsOf } from "../../gpu/shader-assembly.ts";
import { planConfig, plannedShape } from "./memory-plan.ts";
import { RunPrograms } from "./run-programs.ts";

const LOWEST = { state: "dynamic8", rounding: "stochastic", matmul: "fp8-block", activations: "fp8" };

test.each(READY_RUNS.map(({ label }) => label))(
  "%s records in low precision, probed, within the bindings",
  (method) => {
    const config = resolveConfig({
      preset: "nano",
      model: { layers: 1 },
      runs: [{ method }, { method, precision: LOWEST }],
    });
    const [full, packed] = config.runs.map((run) => planConfig(config, run));
    expect(packed.stateElements).toBe(full.stateElements);
    expect(packed.memory.optimizerState).toBeLessThanOrEqual(full.memory.optimizerState);

    const setup = { ...config.runs[1], model: plannedShape(config), training: config.training };
    const { recorder, probedSteps } = new RunPrograms(
      { ...setup, seed: 1, batch: () => new Uint32Array() },
      "software",
    );
    for (const t of recorder.optimizer.peakSteps?.() ?? [1, 2]) {
      const bindings = probedSteps.at(t).dispatches.map((dispatch) => bindingsOf(dispatch).length);
      expect(Math.max(...bindings)).toBeLessThanOrEqual(MAX_BINDINGS);
    }
  },
);
