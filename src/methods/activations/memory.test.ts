import { describe, expect, test } from "vitest";
import { smallSetup, TINY } from "../../../tests/support/setups.ts";
import { ARCHITECTURES } from "../../model/shape.ts";
import { planRun } from "../../training/step/memory-plan.ts";

describe.each(ARCHITECTURES)("on a tiny %s, as a share of AdamW's bytes", (architecture) => {
  const plan = (method, options = {}) =>
    planRun(smallSetup(method, { ...TINY, model: { ...TINY.model, architecture }, options }), "software").memory;
  const adamw = plan("adamw");
  const share = (category, method, options?) => plan(method, options)[category] / adamw[category];

  test("CompAct holds less of everything but weights", () => {
    expect(share("gradients", "compact")).toBeLessThanOrEqual(0.7);
    expect(share("optimizerState", "compact")).toBeLessThanOrEqual(0.7);
    expect(share("activations", "compact")).toBeLessThanOrEqual(0.95);
  });

  test("PRAC saves more activations the more kinds of layer it takes", () => {
    const [none, activation, all] = ["none", "activation", "all"].map((nonlinear) =>
      share("activations", "prac", { nonlinear }),
    );
    expect(none).toBeLessThan(1);
    expect(activation).toBeLessThan(none);
    expect(all).toBeLessThan(activation);
    expect(share("activations", "prac")).toBeLessThanOrEqual(0.85);
  });

  test("LANCE's plan covers its pretraining, and without that only what it tunes", () => {
    expect(share("optimizerState", "lance")).toBeGreaterThanOrEqual(1);
    const lastTwo = { pretrainFraction: 0, lastLayers: 2 };
    expect(share("activations", "lance", lastTwo)).toBeLessThan(0.5);
    expect(share("gradients", "lance", lastTwo)).toBeLessThan(0.5);
  });
});

test("with a shared seed, CompAct keeps one sketch of an input in place of one for each of its readers", () => {
  const [own, shared] = [false, true].map(
    (sharedSeed) => planRun(smallSetup("compact", { ...TINY, options: { sharedSeed } }), "software").memory.activations,
  );
  const { model, training } = TINY;
  expect(own - shared).toBe(4 * model.layers * training.batch * training.sequence * 3 * (model.width / 4));
});
