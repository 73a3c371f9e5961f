import { describe, expect, test } from "vitest";
import { casesOf, readCase } from "../../tests/support/cases.ts";
import { noise, testGpu } from "../../tests/support/gpu.ts";
import { smallSetup, train } from "../../tests/support/runs.ts";
import { STATE_FORMATS } from "../model/precision.ts";
import { ARCHITECTURES } from "../model/shape.ts";
import { replayMethodCase } from "../training/replay/method-case.ts";
import { planRun } from "../training/step/memory-plan.ts";
import { METHODS } from "./registry.ts";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const allFinite = (weights) => [...weights.values()].every((values) => values.every(Number.isFinite));
const refusal = (method, setup) => method.refuse?.(setup.options, { ...setup.model, ...setup.training });

/** Each gives an element of a gradient, or of x and dy, from its place, an ordinary value and whether it is in x. */
const DEGENERATE = {
  zero: () => 0,
  "rank-one": ({ row, column }) => Math.sin(row + 1) * Math.cos(column),
  "all-negative": ({ value, isInput }) => (isInput ? 1 : -1) * Math.abs(value),
  "very small": ({ value, isInput }) => (isInput ? value : value * 1e-20),
  "one-row-missing": ({ value, output }) => (output === 0 ? 0 : value),
};
const [DEGENERATE_STEPS, STEADY_STEPS] = [4, 12];

/** A method's first case, with degenerate inputs for some steps and then the same ordinary ones again and again. */
function degenerateCase(template, kind) {
  const stepAt = (t) => {
    const fill = (shape, side, seed) => {
      const columns = shape.length > 1 ? shape.at(-1) : 1;
      const size = shape.reduce((a, b) => a * b);
      return noise(size, seed + (t < DEGENERATE_STEPS ? 100 * (t + 1) : 0)).map((value, i) => {
        const [row, column] = [Math.floor(i / columns), i % columns];
        const place = { value, row, column, isInput: side === "x", output: { gradient: row, dy: column }[side] };
        return 0.1 * (t < DEGENERATE_STEPS || kind === "one-row-missing" ? DEGENERATE[kind](place) : value);
      });
    };
    const { x, dy } = template.steps[0];
    if (x) return { x: { ...x, data: fill(x.shape, "x", 1) }, dy: { ...dy, data: fill(dy.shape, "dy", 2) } };
    const gradients = template.parameters.map(({ name, shape }, i) => [name, fill(shape, "gradient", i + 1)]);
    return { gradients: Object.fromEntries(gradients) };
  };
  const steps = Array.from({ length: DEGENERATE_STEPS + STEADY_STEPS }, (_, t) => stepAt(t));
  return { ...template, options: { ...template.options, weightDecay: 0 }, steps, totalSteps: steps.length };
}

/** The steady gradient's inner product with a change of the weights. */
function slope({ gradients, x, dy }, before, after) {
  let total = 0;
  for (const [name, values] of Object.entries(after)) {
    values.forEach((value, e) => {
      let gradient = gradients?.[name][e] ?? 0;
      const [m, n] = [dy?.shape.at(-1), x?.shape.at(-1)];
      for (let token = 0; x && token < x.data.length / n; token++) {
        gradient += dy.data[token * m + Math.floor(e / n)] * x.data[token * n + (e % n)];
      }
      total += gradient * (value - before[name][e]);
    });
  }
  return total;
}

/** Their sizes depend on the data, so a plan is for the worst case. */
const DATA_DEPENDENT = ["misa", "lance"];

async function expectLearning(method, overrides) {
  const setup = smallSetup(method.id, { ...overrides, training: { steps: 40 } });
  const { losses, weights, memory } = await train(setup);
  expect(mean(losses.slice(-4))).toBeLessThan(losses[0] - 0.1);
  expect(allFinite(weights)).toBe(true);

  const planned = planRun(setup, "software").memory;
  if (!DATA_DEPENDENT.includes(method.id)) return expect(memory).toEqual(planned);
  // Another selection may pack less tightly than the heaviest, so the planned peak is no bound. Its parts are.
  const { peak: _, workspace, ...held } = planned;
  for (const [category, bytes] of Object.entries(held)) expect(memory[category], category).toBeLessThanOrEqual(bytes);
  expect(memory.peak).toBeLessThanOrEqual(Object.values(held).reduce((a, b) => a + b, workspace));
}

function endsOf(option) {
  if (option.type === "choice") return option.choices;
  return option.type === "boolean" ? [false, true] : [option.min, option.max];
}

describe.each(METHODS.map((method) => [method.id, method]))("[%s]", (_, method) => {
  test.each(ARCHITECTURES)("lowers the loss of %s, in the memory that was planned", (architecture) =>
    expectLearning(method, { model: { architecture } }),
  );

  test.each(STATE_FORMATS.filter((state) => state !== "f32"))("does so with its moments in %s", (state) =>
    expectLearning(method, { precision: { state } }),
  );

  test("repeats bit for bit, however its steps are grouped and with its probes on or off", async () => {
    const plain = await train(smallSetup(method.id));
    const probed = await train(smallSetup(method.id, { probing: () => true }), { atOnce: 1 });
    expect(probed.losses).toEqual(plain.losses);
    expect(probed.weights).toEqual(plain.weights);
    expect(probed.memory).toEqual(plain.memory);

    const probesOf = ({ reports }) => reports.flatMap((report) => Object.entries(report.probes));
    expect(probesOf(plain)).toEqual([]);
    for (const [name, values] of probesOf(probed)) {
      expect(Object.keys(method.probes ?? {})).toContain(name);
      expect(Object.values(values).every(Number.isFinite), name).toBe(true);
    }
  });

  test.each(Object.keys(DEGENERATE))("stays finite and goes on learning after %s gradients", async (kind) => {
    const json = degenerateCase(await readCase(casesOf(method.id)[0]), kind);
    const { weights } = await replayMethodCase(await testGpu(), json);
    expect(weights.every((step) => Object.values(step).flat().every(Number.isFinite))).toBe(true);
    expect(slope(json.steps.at(-1), weights[DEGENERATE_STEPS - 1], weights.at(-1))).toBeLessThan(0);
  });

  if (method.options.rank) {
    test.each([16, 100])("takes rank %i on matrices with a short side of 16", async (rank) => {
      const setup = smallSetup(method.id, { options: { rank } });
      expect(refusal(method, setup)).toBeUndefined();
      expect(allFinite((await train(setup)).weights)).toBe(true);
    });
  }

  test("runs, or refuses with a reason, each variant and each end of every option", async () => {
    const small = { model: { layers: 1 }, training: { steps: 3, batch: 2 } };
    const usual = smallSetup(method.id, small);
    const scale = { ...usual.model, ...usual.training };
    const settings = [
      ...(method.variants ?? []).map(({ options }) => (typeof options === "function" ? options(scale) : options)),
      ...Object.entries(method.options).flatMap(([name, option]) =>
        endsOf(option).flatMap((end) => (end === usual.options[name] ? [] : [{ [name]: end }])),
      ),
    ];
    for (const options of settings) {
      const setup = smallSetup(method.id, { ...small, options });
      const reason = refusal(method, setup);
      if (reason) expect(reason).toMatch(/\w+ .+\.$/);
      else expect((await train(setup)).losses[0], JSON.stringify(options)).toBeLessThan(1e6);
    }
  });
});
