import { expect } from "vitest";
import { STATE_FORMATS } from "../../src/model/precision.ts";
import { ARCHITECTURES } from "../../src/model/shape.ts";
import { planRun } from "../../src/training/step/memory-plan.ts";
import { changeRules } from "./changed-rules.ts";
import { allFinite, smallSetup, train } from "./runs.ts";

/** What a method must also learn under, each in place of LLaMA with float32 state. */
export const VARIATIONS = [
  ...STATE_FORMATS.filter((state) => state !== "f32").map((state) => ({ precision: { state } })),
  ...ARCHITECTURES.filter((name) => name !== "llama").map((architecture) => ({ model: { architecture } })),
];

/** The batches of `smallSetup` come round again after this many steps. */
const BATCH_PERIOD = 11;

/** Their sizes depend on the data or on a draw, so a plan is for the worst case. */
const DATA_DEPENDENT = ["lisa", "misa", "lance"];

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

function expectPlannedMemory(setup, memory) {
  const planned = planRun(setup, "software").memory;
  if (!DATA_DEPENDENT.includes(setup.method)) return expect(memory).toEqual(planned);
  // Another selection may pack less tightly than the heaviest, so the planned peak is no bound. Its parts are.
  const { peak: _, workspace, ...held } = planned;
  for (const [category, bytes] of Object.entries(held)) expect(memory[category], category).toBeLessThanOrEqual(bytes);
  expect(memory.peak).toBeLessThanOrEqual(Object.values(held).reduce((a, b) => a + b, workspace));
}

export async function expectLearning(id, overrides = {}) {
  const setup = smallSetup(id, { ...overrides, training: { steps: 40 } });
  const { losses, weights, memory } = await train(setup);
  expect(allFinite(weights)).toBe(true);
  expect(mean(losses.slice(-4))).toBeLessThan(losses[0] - 0.1);
  expectPlannedMemory(setup, memory);
}

/** The embedding and the head can learn the text alone. Here they stand still, and so do gains and biases. */
export async function expectMatricesToLearn(id) {
  changeRules(id, (rule) => (context) => (context.unit.stack.role === "matrix" ? rule(context) : () => {}));
  // LANCE's pretraining is AdamW's work.
  const setup = smallSetup(id, { options: { pretrainFraction: 0 }, training: { steps: 2 * BATCH_PERIOD + 1 } });
  const { losses } = await train(setup);
  expect(losses[0] - losses.at(-1), "what the matrices learned").toBeGreaterThan(0.05);
}
