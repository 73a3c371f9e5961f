import { describe, expect, test } from "vitest";
import { changeRules } from "../../../tests/support/changed-rules.ts";
import { expectFiniteOrRefused, extremeSettings } from "../../../tests/support/option-ends.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";
import { adamw } from "../elementwise/adamw.ts";

describe.each(EACH_METHOD)("[%s]", (_, method, turn) => {
  test.each(shareOf("quick", extremeSettings(method), turn))("stays finite at %j, or refuses it", (options) =>
    expectFiniteOrRefused(method, options),
  );
});

test("a rule that gives NaN at one end of an option, and only in the last update, is caught", async () => {
  changeRules("adamw", (rule) => (context) => {
    const update = rule(context);
    const { weight, options } = context;
    return (gradient, step) => {
      update(gradient, step);
      weight.assign(weight.mul((t) => (t < 3 ? 1 : options.beta2 / options.beta2)));
    };
  });
  await expectFiniteOrRefused(adamw, {});
  await expect(expectFiniteOrRefused(adamw, { beta2: 0 })).rejects.toThrow(/finite weights/);
});
