import { expect, test } from "vitest";
import { EACH_METHOD } from "../../../tests/support/suites.ts";
import { overshootOnRareRows } from "../../../tests/support/synthetic-cases.ts";

test.each(EACH_METHOD)("[%s] takes no outsize step on a rare token's row with dynamic8 state", async (id) => {
  expect(await overshootOnRareRows(id, "dynamic8")).toBeLessThan(1.5);
});

test("AdamW does with e4m3 state, which is there to show that failure", async () => {
  expect(await overshootOnRareRows("adamw", "e4m3")).toBeGreaterThan(10);
});
