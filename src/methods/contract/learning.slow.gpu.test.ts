import { describe, test } from "vitest";
import { expectLearning, VARIATIONS } from "../../../tests/support/learning.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";

describe.each(EACH_METHOD)("[%s]", (id, _, turn) => {
  test.each(shareOf("slow", VARIATIONS, turn))("lowers the loss with %j", (variation) => expectLearning(id, variation));
});
