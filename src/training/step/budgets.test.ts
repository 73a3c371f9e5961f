import { expect, test } from "vitest";
import { smallSetup, TINY } from "../../../tests/support/runs.ts";
import { storagesOf } from "../../gpu/program.ts";
import { METHODS } from "../../methods/registry.ts";
import { RunPrograms } from "./run-programs.ts";

/** What can be counted of a real GPU's step, since it cannot be timed here. */
function hardwareStep(method, { model = {}, training = {}, t = 2 } = {}) {
  const setup = smallSetup(method, { model: { ...TINY.model, ...model }, training: { ...TINY.training, ...training } });
  const programs = new RunPrograms(setup, "hardware");
  return { programs, program: programs.steps.at(t) };
}

test("a tiny AdamW step is at most 90 dispatches", () => {
  expect(hardwareStep("adamw").program.dispatchCount).toBeLessThanOrEqual(90);
});

const updatesOnly = METHODS.filter(({ family }) => !["block", "factored-weights", "activations"].includes(family));

test.each(updatesOnly.map(({ id }) => id))(
  "the dispatches that %s adds do not grow with the number of layers",
  (id) => {
    const added = (layers) =>
      hardwareStep(id, { model: { layers } }).program.dispatchCount -
      hardwareStep("sgd", { model: { layers } }).program.dispatchCount;
    expect(added(12)).toBeLessThanOrEqual(added(2));
  },
);

test("the weights' gradients, which are small and sum over every token, are computed in parts", () => {
  const products = hardwareStep("adamw").program.dispatches.filter(
    ({ kernel, params }) => kernel === "matmul" && params.k === 512,
  );
  expect(products.length).toBe(9);
  for (const { params } of products) expect(params.chunk).toBeLessThanOrEqual(128);
});

test("nothing of size sequence × sequence is kept, or even made", () => {
  const stepAt = (sequence) => hardwareStep("adamw", { training: { sequence, batch: 1 } }).program;
  expect(stepAt(2048).activationBytes).toBeLessThanOrEqual(32 * stepAt(64).activationBytes);
  expect(
    Math.max(
      ...stepAt(2048)
        .dispatches.flatMap(storagesOf)
        .map(({ words }) => words),
    ),
  ).toBeLessThan(2048 * 2048);
});

test("the baseline saves what PyTorch would: per token and layer 8·width + 4·ffn, and the norms' and heads' statistics", () => {
  const bytes = (layers) => hardwareStep("adamw", { model: { layers } }).program.activationBytes;
  expect(bytes(3) - bytes(2)).toBe(4 * 512 * (8 * 64 + 4 * 176 + 2 + 4));
});
