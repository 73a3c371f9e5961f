import { expect } from "vitest";
import { STATE_FORMATS } from "../../src/model/precision.ts";
import { ARCHITECTURES } from "../../src/model/shape.ts";
import { planRun } from "../../src/training/step/memory-plan.ts";
import { allFinite, smallSetup, trainTo, withRun } from "./runs.ts";

/** What a method must also learn under, each in place of LLaMA with float32 state. */
export const VARIATIONS = [
  ...STATE_FORMATS.filter((state) => state !== "f32").map((state) => ({ precision: { state } })),
  ...ARCHITECTURES.filter((name) => name !== "llama").map((architecture) => ({ model: { architecture } })),
];

const STEPS = 40;
/** By this step LANCE has ended its pretraining, which is AdamW's work. */
const EARLY_STEP = STEPS / 4;

/** Their sizes depend on the data, so a plan is for the worst case. */
const DATA_DEPENDENT = ["misa", "lance"];

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

function expectPlannedMemory(setup, memory) {
  const planned = planRun(setup, "software").memory;
  if (!DATA_DEPENDENT.includes(setup.method)) return expect(memory).toEqual(planned);
  // Another selection may pack less tightly than the heaviest, so the planned peak is no bound. Its parts are.
  const { peak: _, workspace, ...held } = planned;
  for (const [category, bytes] of Object.entries(held)) expect(memory[category], category).toBeLessThanOrEqual(bytes);
  expect(memory.peak).toBeLessThanOrEqual(Object.values(held).reduce((a, b) => a + b, workspace));
}

function lossOf(model, weights) {
  const setup = smallSetup("adamw", { model, weights });
  return withRun(setup, async (run) => (await run.measure.score(setup.batch(1, 0))).loss);
}

/**
 * The fallback's embedding and head can learn this text alone. So the method's own work is measured apart,
 * as the loss that is lost when the attention and MLP matrices are put back to where they were early in the run.
 */
export async function expectLearning(id, overrides = {}) {
  const setup = smallSetup(id, { ...overrides, training: { steps: STEPS } });
  const { losses, weights, earlyMatrices, memory, model } = await withRun(setup, async (run) => {
    const reports = await trainTo(run, EARLY_STEP);
    const early = await run.measure.weights();
    reports.push(...(await trainTo(run)));
    const matrices = [...run.programs.model.forms.keys()].filter(({ role }) => role === "matrix");
    return {
      losses: reports.map(({ loss }) => loss),
      weights: await run.measure.weights(),
      earlyMatrices: matrices.flatMap(({ members }) => members.map(({ name }) => [name, early.get(name)])),
      memory: run.memory(),
      model: run.programs.model.shape,
    };
  });
  expect(allFinite(weights)).toBe(true);
  expect(mean(losses.slice(-4))).toBeLessThan(losses[0] - 0.1);
  const gain = (await lossOf(model, new Map([...weights, ...earlyMatrices]))) - (await lossOf(model, weights));
  expect(gain, "what the matrices learned").toBeGreaterThan(0.001);
  expectPlannedMemory(setup, memory);
}
