import { describe, expect, test } from "vitest";
import { changeRules } from "../../../tests/support/changed-rules.ts";
import { expectLearning, expectMatricesToLearn, VARIATIONS } from "../../../tests/support/learning.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";

describe.each(EACH_METHOD)("[%s]", (id, _, turn) => {
  test("lowers the loss, in the memory that was planned", () => expectLearning(id));
  test.each(shareOf("quick", VARIATIONS, turn))("does so with %j", (variation) => expectLearning(id, variation));
  test("lowers the loss through the attention and MLP matrices alone", () => expectMatricesToLearn(id));
});

test("a matrix rule that does nothing is caught, though the fallback lowers the loss", async () => {
  changeRules("muon", (rule) => (context) => (context.unit.stack.role === "matrix" ? () => {} : rule(context)));
  await expectLearning("muon");
  await expect(expectMatricesToLearn("muon")).rejects.toThrow(/what the matrices learned/);
});
