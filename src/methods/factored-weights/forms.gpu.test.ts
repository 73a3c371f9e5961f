import { SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { expectClose, noise, tensorOf } from "../../../tests/support/gpu.ts";
import { member } from "../../../tests/support/matrices.ts";
import { smallSetup, train, trainTo, withRun } from "../../../tests/support/runs.ts";
import { PLAIN_PASS } from "../../model/pass.ts";
import { output } from "../../ops/tensor/tensor.ts";
import { Gradients } from "../../training/step/gradients.ts";
import { unitsOf } from "../../training/step/units.ts";

/** By this step B has left zero, so every path through a layer carries something. */
const WARM = 6;
const Q = "model.layers.1.self_attn.q_proj.weight";

const trainedUnits = (run) =>
  [...run.programs.model.forms.values()].flatMap(({ parts }) =>
    parts.flatMap((part) => (part.frozen ? [] : unitsOf(part, {}))),
  );

/** The loss on the first batch, and the gradients of these units by key. */
const differentiate = (run, units) =>
  run.executor.once(() => {
    const gradients = new Gradients(units, {});
    run.programs.differentiate({ ...PLAIN_PASS, gradients: (parameter, site) => gradients.slots(parameter, site) });
    for (const [unit, gradient] of gradients.byUnit) output(unit.key, gradient);
  }, 1);

/** The loss's slope along a direction of length 1, by central differences. */
async function slopeAlong(run, { weight }, direction, h = 2e-3) {
  const lossAfter = async (move) => {
    await run.executor.once(() => weight.assign(weight.add(tensorOf(weight.shape, direction).mul(move))));
    return (await differentiate(run, [])).loss[0];
  };
  const slope = ((await lossAfter(h)) - (await lossAfter(-2 * h))) / (2 * h);
  await lossAfter(h);
  return slope;
}

const startingWeights = (method, overrides) => withRun(smallSetup(method, overrides), (run) => run.measure.weights());

describe.each(["low-rank", "sltrain", "lora", "gradnormlorp"])("%s", (method) => {
  test.each(["llama", "gpt2"])("backward through a whole %s agrees with finite differences", (architecture) =>
    withRun(smallSetup(method, { model: { architecture } }), async (run) => {
      await trainTo(run, WARM);
      // The embedding's gradient has come through every dx. GradNormLoRP's factors get an inexact one by design.
      const units = trainedUnits(run).filter(
        ({ stack, parameter: { part } }) =>
          stack.key === "embedding" || (stack.key === "mlp in" && (method !== "gradnormlorp" || part === "magnitude")),
      );
      const gradients = await differentiate(run, units);
      expect(units.length).toBeGreaterThan(1);
      for (const unit of units) {
        const gradient = [...gradients[unit.key]];
        const size = Math.hypot(...gradient);
        const direction = noise(gradient.length).map((x, i) => gradient[i] / size + x / Math.sqrt(gradient.length));
        const expected = direction.reduce((total, x, i) => total + x * gradient[i], 0);
        expectClose([await slopeAlong(run, unit, direction)], [expected], 0.02, unit.key);
      }
    }),
  );

  test("diagnostics and export see the weight that the layers apply", async () => {
    const look = async (run) => {
      const embedding = trainedUnits(run).filter((unit) => unit.stack.key === "embedding");
      const outputs = await differentiate(run, embedding);
      const ranks = Object.values(await run.measure.stableRanks());
      return { loss: outputs.loss, dx: outputs[embedding[0].key], ranks, weights: await run.measure.weights() };
    };
    const factored = await withRun(smallSetup(method), (run) => trainTo(run, WARM).then(() => look(run)));
    const dense = await withRun(smallSetup("adamw", { weights: factored.weights }), look);
    for (const key of ["loss", "dx", "ranks"]) expectClose(factored[key], dense[key], 1e-4, key);
  });

  test("FP8 reaches its products and what it saves", async () => {
    const run = (precision) => train(smallSetup(method, { precision, training: { steps: 4 } }));
    const [exact, products, saved] = [await run({}), await run({ matmul: "fp8" }), await run({ activations: "fp8" })];
    expect(products.losses[0]).not.toBe(exact.losses[0]);
    expectClose(products.losses, exact.losses, 0.02);
    expect(saved.memory.activations).toBeLessThan(0.8 * exact.memory.activations);
  });

  test("starts from given weights, exactly at full rank and with a zero matrix among them", async () => {
    const weights = await startingWeights("adamw", {});
    weights.get(Q).fill(0);
    const start = await startingWeights(method, { weights, options: { rank: 16 } });
    for (const [name, values] of weights) expectClose(start.get(name), values, 1e-4, name);
  });
});

test("below full rank, low-rank starts at the truncated SVD, and SLTrain nearer still", async () => {
  const weights = await startingWeights("adamw", {});
  const missed = async (method) => {
    const start = await startingWeights(method, { weights, options: { rank: 4 } });
    return Math.hypot(...start.get(Q).map((x, i) => x - weights.get(Q)[i]));
  };
  const tail = Math.hypot(...new SingularValueDecomposition(member(weights.get(Q), 0, 16, 16)).diagonal.slice(4));
  expectClose([await missed("low-rank")], [tail], 1e-4);
  expect(await missed("sltrain")).toBeLessThan(0.99 * tail);
});

test("SLTrain starts with its sparse part alone, at other places in each matrix", async () => {
  const weights = await startingWeights("sltrain", { options: { density: 0.25 } });
  const placesOf = (name) => [...weights.get(name).keys()].filter((i) => weights.get(name)[i] !== 0);
  expect(placesOf(Q)).toHaveLength(64);
  expect(placesOf(Q)).not.toEqual(placesOf(Q.replace("q_proj", "k_proj")));
});

test.each([
  ["low-rank", "refactor"],
  ["sltrain", "refactor"],
  ["lora", "merge"],
])("%s: a %s is marked, and leaves the weights where they are", async (method, option) => {
  const run = (on) => train(smallSetup(method, { options: { [option]: on, interval: 4 }, training: { steps: 4 } }));
  const [plain, restarted] = [await run(false), await run(true)];
  for (const [name, values] of plain.weights) expectClose(restarted.weights.get(name), values, 1e-5, name);
  expect(restarted.reports.map((report) => report.marks)).toEqual([[], [], [], ["restart"]]);
});

test("refactoring balances the factors", async () => {
  const options = { refactor: true, interval: 1, lr: 0 };
  const { reports } = await train(smallSetup("low-rank", { options, training: { steps: 2 }, probing: () => true }));
  expect(reports[0].probes.imbalance[Q]).toBeGreaterThan(0.3);
  expect(reports[1].probes.imbalance[Q]).toBeLessThan(1e-4);
});
