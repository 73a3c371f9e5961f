import { onTestFinished } from "vitest";
import { fallbackRule } from "../../src/methods/fallback.ts";
import type { Rule } from "../../src/methods/method.ts";
import { requireMethod } from "../../src/training/step/run-programs.ts";

/** Wraps a method's rule and its fallback until the test ends. */
export function changeRules(id: string, change: (rule: Rule) => Rule) {
  const method = requireMethod(id);
  const { optimizer } = method;
  method.optimizer = (context) => {
    const own = optimizer(context);
    return { ...own, rule: change(own.rule), fallback: change(own.fallback ?? fallbackRule) };
  };
  onTestFinished(() => {
    method.optimizer = optimizer;
  });
}
