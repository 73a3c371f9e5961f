import { expect, test } from "vitest";
import { smallSetup, TINY } from "../../../tests/support/runs.ts";
import { planRun } from "../../training/step/memory-plan.ts";
import { FACTORED_WEIGHTS } from "./index.ts";

const memoryOf = (method) => planRun(smallSetup(method, TINY), "software").memory;
const adamw = memoryOf("adamw");

test("on tiny, low-rank's weights take at most 0.7 of AdamW's", () => {
  expect(memoryOf("low-rank").weights / adamw.weights).toBeLessThanOrEqual(0.7);
});

test.each(FACTORED_WEIGHTS)("on tiny, $id saves what it says and no more", ({ id, saves }) => {
  const memory = memoryOf(id);
  const kinds = ["weights", "gradients", "optimizerState", "activations"];
  expect(kinds.filter((kind) => memory[kind] < adamw[kind])).toEqual(saves);
});
