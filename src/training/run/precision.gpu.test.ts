import { expect, test } from "vitest";
import { expectClose, PROFILES } from "../../../tests/support/gpu.ts";
import { smallSetup, TINY, train, trainTo, withRun } from "../../../tests/support/runs.ts";
import { ARCHITECTURES } from "../../model/shape.ts";
import { planRun } from "../step/memory-plan.ts";

const tinyMemory = (precision, model = {}) =>
  planRun(smallSetup("adamw", { ...TINY, model: { ...TINY.model, ...model }, precision }), "hardware").memory;

test.each([
  ["bf16", 2],
  ["fp8", 1 + 8 / 128],
  ["e4m3", 1 + 4 / 128],
  ["dynamic8", 1 + 4 / 256],
])("AdamW's state in %s takes its codes and its scales, and no more workspace", (state, bytesEach) => {
  const [full, packed] = [tinyMemory({}), tinyMemory({ state })];
  expect(packed.optimizerState / full.optimizerState).toBeCloseTo(bytesEach / 4, 3);
  expect(full.peak - packed.peak).toBe(full.optimizerState - packed.optimizerState);
});

test.each(ARCHITECTURES)("FP8 activations shrink what %s keeps, and its peak", (architecture) => {
  const [full, packed] = [{}, { activations: "fp8" }].map((precision) => tinyMemory(precision, { architecture }));
  expect(packed.activations).toBeLessThan(0.6 * full.activations);
  expect(packed.peak).toBeLessThan(full.peak);
});

/** One step of plain SGD moves the weights by the gradient. */
async function firstStep(architecture, precision) {
  const setup = smallSetup("sgd", { model: { architecture }, options: { momentum: 0, lr: 1 }, precision });
  return withRun(setup, async (run) => {
    const all = async () => [...(await run.measure.weights()).values()].flatMap((values) => [...values]);
    const before = await all();
    const [{ loss }] = await trainTo(run, 1);
    return { loss, change: (await all()).map((value, i) => value - before[i]) };
  });
}

test.each(ARCHITECTURES)("FP8 products and activations disturb the gradient of %s, a little", async (architecture) => {
  const exact = await firstStep(architecture, {});
  for (const precision of [{ matmul: "fp8" }, { matmul: "fp8-block" }, { activations: "fp8" }]) {
    const { loss, change } = await firstStep(architecture, precision);
    expectClose(change, exact.change, 0.06);
    expect(() => expectClose(change, exact.change, 1e-3)).toThrow();
    expect(Math.abs(loss - exact.loss) > 1e-6).toBe("matmul" in precision);
  }
});

test.each(PROFILES)("the first step moves by unrounded moments, and later ones by rounded (%s)", async (profile) => {
  const [full, packed] = await Promise.all(
    ["f32", "e4m3"].map((state) => train(smallSetup("adamw", { precision: { state } as object }), { profile })),
  );
  expect(packed.losses[1]).toBeCloseTo(full.losses[1], 5);
  expect(packed.losses.at(-1)).not.toBeCloseTo(full.losses.at(-1) as number, 5);
});

test("a run with every low precision at once repeats bit for bit: probed, and resumed half way", async () => {
  const precision = { state: "e4m3", rounding: "stochastic", matmul: "fp8-block", activations: "fp8" } as const;
  // With no memory, the second moment spans the square of the gradient's range, and some of it underflows.
  const options = { beta2: 0, lr: 1e-3 };
  const setup = smallSetup("adamw", { precision, options });
  const plain = await train(setup);
  const saved = await withRun(setup, async (run) => {
    await trainTo(run, 5);
    return run.save();
  });
  await withRun({ ...setup, probing: () => true }, async (run) => {
    await run.load(saved);
    const reports = await trainTo(run);
    expect(await run.measure.weights()).toEqual(plain.weights);
    expect(run.memory()).toEqual(plain.memory);
    const { underflow } = reports[0].probes;
    expect(Object.keys(underflow).sort()).toEqual([...plain.weights.keys()].sort());
    expect(Math.max(...Object.values(underflow))).toBeGreaterThan(0);
  });
  const nearest = await train(smallSetup("adamw", { options, precision: { ...precision, rounding: "nearest" } }));
  expect(nearest.losses).not.toEqual(plain.losses);
});
