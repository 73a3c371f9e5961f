import { describe, expect, test } from "vitest";
import { casesOf, readCase } from "../../../tests/support/cases.ts";
import { noise, testGpu } from "../../../tests/support/gpu.ts";
import { EACH_METHOD } from "../../../tests/support/suites.ts";
import { replayMethodCase } from "../../training/replay/method-case.ts";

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

describe.each(EACH_METHOD)("[%s]", (_, method) => {
  test.each(Object.keys(DEGENERATE))("stays finite and goes on learning after %s gradients", async (kind) => {
    const json = degenerateCase(await readCase(casesOf(method.id)[0]), kind);
    const { weights } = await replayMethodCase(await testGpu(), json);
    expect(weights.every((step) => Object.values(step).flat().every(Number.isFinite))).toBe(true);
    expect(slope(json.steps.at(-1), weights[DEGENERATE_STEPS - 1], weights.at(-1))).toBeLessThan(0);
  });
});
