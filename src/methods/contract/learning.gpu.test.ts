import { describe, expect, test } from "vitest";
import { breakRule } from "../../../tests/support/broken-rules.ts";
import { expectLearning, VARIATIONS } from "../../../tests/support/learning.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";

describe.each(EACH_METHOD)("[%s]", (id, _, turn) => {
  test("lowers the loss, in the memory that was planned", () => expectLearning(id));
  test.each(shareOf("quick", VARIATIONS, turn))("does so with %j", (variation) => expectLearning(id, variation));
});

test("a matrix rule that does nothing is caught, though the fallback lowers the loss", async () => {
  breakRule("muon", () => () => () => {});
  await expect(expectLearning("muon")).rejects.toThrow(/what the matrices learned/);
});
