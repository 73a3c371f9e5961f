import { describe, test } from "vitest";
import { expectExactResume, PACKED } from "../../../tests/support/resume.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";
import { adamw } from "../../methods/elementwise/adamw.ts";
import { ACTIVATION_FORMATS, MATMUL_FORMATS } from "../../model/precision.ts";

describe.each(EACH_METHOD)("[%s]", (_, method, turn) => {
  test.each(shareOf("slow", [4, 5], turn))("resumes bit for bit from step %i", (cut) =>
    expectExactResume(method, {}, cut),
  );

  // Formats are apart from methods, and each pairing compiles its own kernels, so the methods take the formats in turn.
  const packed = PACKED[(turn + 1) % PACKED.length];
  test(`resumes bit for bit with ${packed.state} state`, () => expectExactResume(method, packed));
});

test.each([
  ...PACKED,
  ...PACKED.map((precision) => ({ ...precision, rounding: "stochastic" })),
  ...MATMUL_FORMATS.slice(1).map((matmul) => ({ matmul })),
  ...ACTIVATION_FORMATS.slice(1).map((activations) => ({ activations })),
])("AdamW resumes bit for bit under %j", (precision) => expectExactResume(adamw, precision));
