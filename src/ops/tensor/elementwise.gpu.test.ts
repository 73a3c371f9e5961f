import { describe, expect, test } from "vitest";
import { compute, expectClose, noise, PROFILES, tensorOf } from "../../../tests/support/gpu.ts";
import { recordProgram } from "../../gpu/program.ts";
import { identity, positions, where } from "./expression.ts";
import { fillNormal, fillUniform } from "./random.ts";
import { maximum, mean, rms, sum } from "./reduce.ts";
import { copy, output, persistent, temporary } from "./tensor.ts";

const SHAPES = [
  [1, 1, 1],
  [2, 33, 257],
  [3, 6, 8],
  [4, 5, 1],
  [1, 70_001, 4],
];
const coordinates = ([, rows, columns], e) => [
  Math.floor(e / (rows * columns)),
  Math.floor(e / columns) % rows,
  e % columns,
];

test.each(SHAPES)("expressions broadcast and transpose over %i×%i×%i", async (...shape) => {
  const [stack, rows, columns] = shape;
  const size = stack * rows * columns;
  const [x, turned, row, column] = [noise(size, 1), noise(size, 2), noise(stack * rows, 3), noise(columns, 4)];
  const { y } = await compute("software", () => {
    const a = tensorOf(shape, x).mul(tensorOf([stack, rows, 1], row));
    const b = tensorOf([stack, columns, rows], turned).add(positions(1, columns)).T;
    return { y: where(a.greater(0), a.sub(tensorOf([1, 1, columns], column)), b).add(identity(rows, columns)) };
  });
  const want = x.map((value, e) => {
    const [s, i, j] = coordinates(shape, e);
    const a = value * row[s * rows + i];
    return (a > 0 ? a - column[j] : turned[(s * columns + j) * rows + i] + j) + Number(i === j);
  });
  expectClose(y, want);
});

test("a launch of more than 65,535 workgroups reaches every element", async () => {
  const length = 64 * 65_536 + 1;
  const { least, last } = await compute("software", () => {
    const x = temporary([1, 1, length]).assign(positions(2, length));
    return { least: maximum(x.sub(positions(2, length)).abs(), "matrix"), last: x.slice(2, length - 1) };
  });
  expect([least[0], last[0]]).toEqual([0, length - 1]);
});

test("assignments fuse, and an expression keeps the values that it was built from", async () => {
  const body = () => {
    const x = tensorOf([1, 1, 4], [1, 2, 3, 4]);
    const before = x.mul(10);
    x.assign(x.add(1));
    return { y: copy(before.add(x)) };
  };
  expect([...(await compute("software", body)).y]).toEqual([12, 23, 34, 45]);
  expect(recordProgram("software", 1, () => output("y", body().y)).dispatchCount).toBe(1);
});

test("an expression whose tensor has been overwritten is refused", () => {
  const body = () => {
    const x = persistent("x", "weights", [1, 2, 2]);
    const stale = x.mul(2);
    x.assign(1);
    sum(stale, "row");
  };
  expect(() => recordProgram("software", 1, body)).toThrow(/"x" as it was before a write/);
});

describe.each(PROFILES)("reductions, %s profile", (profile) => {
  test.each(SHAPES)("over %i×%i×%i", async (...shape) => {
    const x = noise(shape[0] * shape[1] * shape[2]).map((value) => Math.fround(value - 5));
    const keys = { row: [0, 1], column: [0, 2], matrix: [0], stack: [1, 2] };
    for (const [per, kept] of Object.entries(keys)) {
      const groups = new Map();
      x.forEach((value, e) => {
        const key = kept.map((axis) => coordinates(shape, e)[axis]).join();
        if (!groups.has(key)) groups.set(key, []);
        groups.get(key).push(value);
      });
      const got = await compute(profile, () => {
        const tensor = tensorOf(shape, x);
        return { sums: sum(tensor, per), tops: maximum(tensor, per) };
      });
      const reduced = (combine) => [...groups.values()].map((group) => group.reduce(combine));
      expectClose(
        got.sums,
        reduced((a, b) => a + b),
        1e-5,
        per,
      );
      expectClose(
        got.tops,
        reduced((a, b) => Math.max(a, b)),
        0,
        per,
      );
    }
  });
});

test("random numbers have the right moments, and depend on key, epoch and member alone", async () => {
  const got = await compute("software", () => {
    const draw = (stack, stream) => fillNormal(temporary([stack, 201, 199]), stream);
    const x = draw(2, { key: 1 });
    const [first, second] = [x.slice(0, 0), x.slice(0, 1)];
    const uniform = fillUniform(temporary([1, 201, 199]), { key: 1 }, 3);
    return {
      mean: mean(first, "matrix"),
      rms: rms(first),
      kurtosis: mean(first.square().square(), "matrix"),
      members: mean(first.mul(second), "matrix"),
      epochs: mean(first.mul(draw(1, { key: 1, epoch: 1 })), "matrix"),
      keys: mean(first.mul(draw(1, { key: 2 })), "matrix"),
      slice: rms(second.sub(draw(1, { key: 1, firstMember: 1 }))),
      uniform: rms(uniform),
      bound: maximum(uniform.abs(), "matrix"),
    };
  });
  for (const name of ["mean", "members", "epochs", "keys"]) expect(Math.abs(got[name][0]), name).toBeLessThan(0.02);
  expectClose(got.rms, [1], 0.015);
  expectClose(got.kurtosis, [3], 0.06);
  expectClose(got.uniform, [Math.sqrt(3)], 0.01);
  expect(got.bound[0]).toBeLessThan(3);
  expect(got.slice[0]).toBe(0);
});
