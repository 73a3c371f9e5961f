import { describe, expect, test } from "vitest";
import { expectRounded, stored, TABLES } from "../../../tests/support/formats.ts";
import { compute, expectClose, noise, PROFILES, tensorOf } from "../../../tests/support/gpu.ts";
import { recordProgram } from "../../gpu/program.ts";
import { recording } from "../../gpu/recording.ts";
import { type Shape, sizeOf } from "../../gpu/view.ts";
import { matmul } from "../linalg/matmul.ts";
import { BLOCK_FORMATS, type FormatName } from "../tensor/packed-formats.ts";
import { sum } from "../tensor/reduce.ts";
import { copy, persistent } from "../tensor/tensor.ts";
import { packed, underflowDuring } from "./packed.ts";

const FORMATS = Object.keys(BLOCK_FORMATS) as FormatName[];
const state = (shape: Shape, format: FormatName, stochastic = false, name = "state") =>
  packed(persistent(name, "optimizerState", shape), format, stochastic);

/** As it reads in a later kernel. */
function settled(tensor) {
  recording().flush();
  return copy(tensor);
}

/** Sizes that span many decades, and drift from block to block. Some are zero, and so is one whole block. */
function sample(length, format) {
  const sizes = noise(length, 2);
  return noise(length).map((x, i) => {
    const value = Math.fround(x * 10 ** (1.5 * sizes[i] - i / 100));
    return i % 17 === 3 || (i >= 256 && i < 512) ? 0 : format === "dynamicUnsigned" ? Math.abs(value) : value;
  });
}

describe.each(FORMATS)("%s", (format) => {
  test.each(PROFILES)("stores what the format's definition says, at any size (%s)", async (profile) => {
    for (const shape of [
      [2, 9, 44],
      [1, 1, 1],
      [3, 7, 37],
    ] as Shape[]) {
      const values = sample(sizeOf(shape), format);
      const { before, after } = await compute(profile, () => {
        const tensor = state(shape, format);
        return { before: settled(tensor), after: settled(tensor.assign(tensorOf(shape, values))) };
      });
      expect(before.every((value) => value === 0)).toBe(true);
      expectRounded(after, stored(format, values));
    }
  });

  test("rounds by chance without a bias", async () => {
    const [blocks, length] = [4096, 256];
    const block = Array.from({ length }, (_, i) => [1, 1e-9, 0.3, 0.0071][i % 4]);
    const { total } = await compute("software", () => {
      const tensor = state([1, blocks, length], format, true).assign(tensorOf([1, 1, length], block));
      return { total: sum(sum(tensor, "column").reshape([1, length / 4, 4]), "column") };
    });
    const error = (i) => Math.abs(total[i] / ((blocks * length) / 4) / block[i] - 1);
    expect(Math.max(error(2), error(3))).toBeLessThan(3e-4);
  });
});

test.each(["signed", "unsigned"])("the %s dynamic map holds exactly its 256 values", async (map) => {
  const { got } = await compute("software", () => {
    const tensor = state([1, 1, 256], map === "signed" ? "dynamicSigned" : "dynamicUnsigned");
    return { got: settled(tensor.assign(tensorOf([1, 1, 256], TABLES[map]))) };
  });
  expect(TABLES[map].filter((value, i) => !(Math.abs(got[i] - value) <= 1e-6 * Math.abs(value)))).toEqual([]);
});

describe.each(PROFILES)("a packed tensor (%s)", (profile) => {
  const shape: Shape = [2, 12, 20];
  const values = noise(sizeOf(shape));

  test("reads like its float32 copy through views, reductions and products", async () => {
    const got = await compute(profile, () => {
      const tensor = state(shape, "expanded").assign(tensorOf(shape, values));
      const uses = (x) => [
        ...[x.T, x.slice(0, 1), x.slice(2, 3, 8), x.slice(1, 1, 5).T.slice(1, 2, 3)].map((view) => copy(view)),
        ...[x.slice(2, 5).add(x), x.slice(1, 2).mul(x), x.add(x.slice(0, 1).slice(1, 1).slice(2, 1))],
        ...[sum(x, "row"), sum(x.T, "column"), matmul(x, x.T), matmul(x.slice(0, 1).T, x)],
      ];
      const both = [settled(tensor), tensor].flatMap((x, side) => uses(x).map((use, i) => [`${side} ${i}`, use]));
      return Object.fromEntries(both);
    });
    for (let i = 0; i < Object.keys(got).length / 2; i++) expectClose(got[`1 ${i}`], got[`0 ${i}`], 1e-6, `use ${i}`);
  });

  test.each([
    ["whole", (x) => x],
    ["transposed", (x) => x.T],
    ["in part", (x) => x.slice(2, 4, 8)],
  ])("assigned %s, twice, hands unrounded values and old ones down its chain", async (_, view) => {
    const run = (pack) =>
      compute(profile, () => {
        const start = state(shape, "e4m3", false, "start").assign(tensorOf(shape, values));
        const tensor = pack ? start : settled(start);
        const gradient = view(tensorOf(shape, noise(values.length, 3)));
        recording().flush();
        const [target, old] = [view(tensor), view(tensor).neg()];
        target.assign(target.add(gradient));
        target.assign(target.mul(0.9));
        return { moved: copy(target.add(old)), kept: settled(tensor) };
      });
    const [plain, got] = [await run(false), await run(true)];
    expectClose(got.moved, plain.moved, 1e-6);
    expectRounded(got.kept, stored("e4m3", [...plain.kept]));
  });

  test("takes the result of a product or a reduction", async () => {
    const got = await compute(profile, () => {
      const x = tensorOf(shape, values);
      const [gram, sums] = [state([2, 12, 12], "e4m3"), state([2, 12, 1], "e4m3", false, "sums")];
      matmul(x, x.T, { into: gram, plus: gram });
      return { gram, sums: sum(x, "row", sums), exactGram: matmul(x, x.T), exactSums: sum(x, "row") };
    });
    expectRounded(got.gram, stored("e4m3", [...got.exactGram]));
    expectRounded(got.sums, stored("e4m3", [...got.exactSums]));
  });

  test("reports what underflows, and not what was zero", async () => {
    const squares = Array.from({ length: 256 }, (_, i) => (i >= 128 ? 1 : [1, 1e-7, 0, 1e-3][i % 4]));
    const lost = (format) =>
      underflowDuring(2, () => {
        state([2, 1, 128], format, false, format).assign(tensorOf([2, 1, 128], squares));
        recording().flush();
      }) ?? -1;
    const got = await compute(profile, () => ({ plain: lost("e4m3"), expanded: lost("expanded") }));
    expect([...got.plain, ...got.expanded]).toEqual([0.25, 0, 0, 0]);
  });
});

test.each(FORMATS)("a chain over eight tensors, two of them %s, is one kernel with no float32 copy", (format) => {
  const shape: Shape = [2, 16, 32];
  const { dispatches, layout } = recordProgram("hardware", 1, () => {
    const [weight, ...others] = [0, 1, 2, 3, 4, 5].map((i) => persistent(`${i}`, "weights", shape));
    const [m, v] = ["m", "v"].map((name) => state(shape, format, true, name));
    m.T.assign(others.reduce((total, other) => total.add(other), m.mul(0.9)).T);
    v.T.assign(v.T.add(m.T.square()));
    weight.T.assign(weight.T.sub(m.T.div(v.T.sqrt())));
  });
  expect([dispatches.length, layout.bytes]).toEqual([1, 0]);
});
