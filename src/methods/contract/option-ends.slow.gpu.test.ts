import { describe, expect, test } from "vitest";
import { expectFiniteOrRefused, extremeSettings } from "../../../tests/support/option-ends.ts";
import { allFinite, smallSetup, train } from "../../../tests/support/runs.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";

describe.each(EACH_METHOD)("[%s]", (id, method, turn) => {
  test.each(shareOf("slow", extremeSettings(method), turn))("stays finite at %j, or refuses it", (options) =>
    expectFiniteOrRefused(method, options),
  );

  test.each(method.options.rank ? [16, 100] : [])("takes rank %i on matrices with a short side of 16", async (rank) => {
    const setup = smallSetup(id, { options: { rank } });
    expect(method.refuse?.(setup.options, { ...setup.model, ...setup.training })).toBeUndefined();
    expect(allFinite((await train(setup)).weights)).toBe(true);
  });
});
