import { expect, test } from "vitest";
import { compute, noise, tensorOf } from "../../../tests/support/gpu.ts";
import { rotationBy } from "./trigonometry.ts";

test("a rotation is accurate over several turns, and stays on the circle at any angle", async () => {
  const near = [0, 1e-6, Math.PI, -Math.PI, ...noise(60).map((x) => 4 * x)].map(Math.fround);
  const angles = [...near, 1e6, -1e12, 1e30];
  const { sine, cosineLessOne } = await compute("software", () => rotationBy(tensorOf([1, 1, angles.length], angles)));
  near.forEach((angle, i) => {
    expect(sine[i]).toBeCloseTo(Math.sin(angle), 5);
    expect(cosineLessOne[i]).toBeCloseTo(Math.cos(angle) - 1, 5);
  });
  expect(cosineLessOne[1] / -5e-13).toBeCloseTo(1, 5);
  for (const i of angles.keys()) expect(Math.hypot(sine[i], 1 + cosineLessOne[i])).toBeCloseTo(1, 5);
});
