import { describe, expect, test } from "vitest";
import { EACH_METHOD } from "../../../tests/support/suites.ts";
import { overshootOnRareRows } from "../../../tests/support/synthetic-cases.ts";

describe.each(["bf16", "fp8"] as const)("with %s state", (state) => {
  test.each(EACH_METHOD)("[%s] takes no outsize step on a rare token's row", async (id) => {
    expect(await overshootOnRareRows(id, state)).toBeLessThan(1.5);
  });
});
