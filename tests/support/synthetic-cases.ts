import { FULL_PRECISION, type Precision } from "../../src/model/precision.ts";
import { replayMethodCase } from "../../src/training/replay/method-case.ts";
import { casesOf, readCase } from "./cases.ts";
import { noise, testGpu } from "./gpu.ts";

/**
 * A method's first reference case with other inputs: noise, times `size(t, output)` for each output unit at each step.
 * A layer's x stays ordinary, and its dy takes the size. It has no weight decay, so only gradients move the weights.
 */
export async function noiseCase(method: string, steps: number, size: (t: number, output: number) => number) {
  const template = await readCase(casesOf(method)[0]);
  const { x, dy } = template.steps[0];
  const values = (shape: number[], seed: number, sizeAt: (i: number) => number) =>
    noise(
      shape.reduce((a, b) => a * b),
      seed,
    ).map((value, i) => 0.1 * value * sizeAt(i));
  const stepAt = (t: number) => {
    if (x) {
      return {
        x: { ...x, data: values(x.shape, 100 * t, () => 1) },
        dy: { ...dy, data: values(dy.shape, 100 * t + 1, (i) => size(t, i % dy.shape.at(-1))) },
      };
    }
    const gradients = template.parameters.map(({ name, shape }, p) => [
      name,
      values(shape, 100 * t + p, (i) => size(t, Math.floor(i / (shape[1] ?? 1)))),
    ]);
    return { gradients: Object.fromEntries(gradients) };
  };
  // Continual learning would spend most of so few steps on calibration.
  const oneTask = template.options.continual && { continual: false };
  return {
    ...template,
    options: { ...template.options, ...oneTask, weightDecay: 0 },
    steps: Array.from({ length: steps }, (_, i) => stepAt(i + 1)),
    totalSteps: steps,
  };
}

/** The change of all weights in each step of a replay but the first. */
export function changesOf({ weights }: { weights: Record<string, number[]>[] }) {
  const flat = weights.map((step) => Object.values(step).flat());
  return flat.slice(1).map((after, t) => after.map((value, i) => value - flat[t][i]));
}

/**
 * The largest step of any weight with packed state, over that with float32 state. Every other row is like a rare token's:
 * for two steps its gradient is 200 to 20,000 times smaller than its neighbours', and after that it is zero.
 */
export async function overshootOnRareRows(method: string, state: Precision["state"]) {
  const rare = (t: number, row: number) => (t <= 2 ? 10 ** -(2 + (row % 8) / 3) : 0);
  const json = await noiseCase(method, 12, (t, row) => (row % 2 === 0 ? 1 : rare(t, row)));
  const largestStep = async (precision: Precision) => {
    const replay = await replayMethodCase(await testGpu(), json, precision);
    return Math.max(...changesOf(replay).flat().map(Math.abs));
  };
  return (await largestStep({ ...FULL_PRECISION, state })) / (await largestStep(FULL_PRECISION));
}
