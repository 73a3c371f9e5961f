import { onTestFinished, vi } from "vitest";
import type { Rule } from "../../src/methods/method.ts";
import { requireMethod } from "../../src/training/step/run-programs.ts";

/** Swaps a method's rule until the test ends, to show that a check can fail. */
export function breakRule(id: string, broken: (rule: Rule) => Rule) {
  const method = requireMethod(id);
  const { optimizer } = method;
  const spy = vi.spyOn(method, "optimizer").mockImplementation((context) => {
    const sound = optimizer(context);
    return { ...sound, rule: broken(sound.rule) };
  });
  onTestFinished(() => spy.mockRestore());
}
