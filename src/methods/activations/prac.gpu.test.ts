import { describe, expect, test } from "vitest";
import { expectClose } from "../../../tests/support/gpu.ts";
import { smallSetup, trainTo, withRun } from "../../../tests/support/runs.ts";
import { ARCHITECTURES } from "../../model/shape.ts";
import { exactGradients } from "../../training/inspection/exact-gradients.ts";

const LR = 1024;

/** One step of plain SGD gives the estimated gradients away. It is long, so that rounding the weights hides nothing. */
function gradientsUnder(options, architecture = "llama") {
  const setup = smallSetup("prac", {
    model: { architecture },
    training: { schedule: "constant", warmup: 0 },
    options: { optimizer: "sgd", lr: LR, ...options },
    probing: () => true,
  });
  return withRun(setup, async (run) => {
    const [exact, before] = [await exactGradients(run, 1), await run.measure.weights()];
    const [{ probes }] = await trainTo(run, 1);
    const after = await run.measure.weights();
    const estimate = (name) => before.get(name).map((value, i) => (value - after.get(name)[i]) / LR);
    return { exact, estimate, angles: probes.gradientAngle };
  });
}

describe("[prac]", () => {
  test.each(ARCHITECTURES)("at full rank, every gradient of %s is the exact one", async (architecture) => {
    const halves = { principalRatio: 0.5, randomRatio: 0.5, nonlinearRatio: 0.5 };
    const { exact, estimate } = await gradientsUnder(halves, architecture);
    for (const [name, gradient] of exact) expectClose(estimate(name), gradient, 1e-4, name);
  });

  test("reports the angle that its gradients make with the exact ones", async () => {
    const { exact, estimate, angles } = await gradientsUnder({ nonlinear: "none" });
    const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
    expect(Object.keys(angles)).toHaveLength(2 * 6);
    for (const [name, angle] of Object.entries(angles)) {
      const [a, b] = [estimate(name), exact.get(name)];
      expect(angle, name).toBeGreaterThan(5);
      expect(angle, name).toBeCloseTo((Math.acos(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))) * 180) / Math.PI, 1);
    }
  });
});
