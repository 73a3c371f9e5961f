import { describe, expect, test } from "vitest";
import { ticksOf } from "./axis.ts";
import { frontierOf } from "./frontier.ts";
import { spreadTags, TAG_HEIGHT } from "./labels.ts";
import { layOutChart } from "./layout.ts";
import { lookOf } from "./look.tsx";
import { curveValueAt } from "./trace.ts";

const points = (count, f) => Array.from({ length: count }, (_, i) => [i + 1, f(i + 1)]);
const curve = (series, more = {}) => ({ id: "a", label: "a", look: lookOf(0), series, ...more });
const lay = (curves, more = {}, zoom = undefined) =>
  layOutChart({ curves, x: { label: "x" }, y: { label: "y" }, ...more }, zoom);

describe("a long curve", () => {
  const long = curve([points(50_000, (x) => (x === 31_337 ? 9 : 2))]);

  test("is thinned to a few hundred points, with its ends and its spike", () => {
    const { line } = lay([long]).drawn[0];
    expect(line.length).toBeLessThan(500);
    expect([line[0][0], line.at(-1)[0]]).toEqual([1, 50_000]);
    expect(line).toContainEqual([31_337, 9]);
  });

  test("shows every point again when zoomed", () => {
    const { line } = lay([long], {}, [100, 150]).drawn[0];
    expect(line.filter(([x]) => x >= 100 && x <= 150)).toHaveLength(51);
  });
});

describe("smoothing", () => {
  const smoothed = (count, f) => lay([curve([points(count, f)])], { smoothing: 0.2 }).drawn[0].line;

  test("does not depend on the run's length", () => {
    const [short, long] = [400, 40_000].map((n) =>
      curveValueAt(
        smoothed(n, (x) => Math.cos((40 * x) / n)),
        0.628 * n,
      ),
    );
    // A box of a fifth of the run takes cos(40 t) to sin(4) / 4 of itself.
    expect(short).toBeCloseTo(Math.sin(4) / 4, 1);
    expect(long).toBeCloseTo(Math.sin(4) / 4, 2);
  });

  test("removes noise without lagging, at the live end too", () => {
    const line = smoothed(1000, (x) => 5 - x / 500 + (x % 2 ? 0.3 : -0.3));
    for (const [x, y] of line.filter(([x]) => x > 100)) expect(y).toBeCloseTo(5 - x / 500, 1);
  });
});

test("seeds become a mean with one deviation either side, as far as each has come", () => {
  const { line, band } = lay([curve([points(4, () => 1), points(4, () => 2), points(2, () => 3)])]).drawn[0];
  expect(line.map(([, y]) => y)).toEqual([2, 2, 1.5, 1.5]);
  expect(band[0]).toEqual([1, 1, 3]);
});

test("a diverged run has no say in the y range", () => {
  const healthy = curve([points(10, (x) => 3 - x / 10)]);
  const wild = curve([points(10, (x) => 10 ** (3 * x))], { wild: true });
  expect(lay([healthy, wild]).yRange).toEqual(lay([healthy]).yRange);
});

test("a log axis leaves out zeros and keeps a range", () => {
  const { drawn, yRange } = lay([curve([points(3, () => 0)]), curve([points(3, () => 64)])], { y: { log: true } });
  expect(drawn[0].line).toEqual([]);
  expect(yRange).toEqual([32, 128]);
});

test("ticks are round in their unit", () => {
  expect(ticksOf([0, 300], {}, 6)).toEqual([0, 50, 100, 150, 200, 250, 300]);
  expect(ticksOf([0, 2], { unit: "whole" }, 8)).toEqual([0, 1, 2]);
  expect(ticksOf([0, 230 * 1024], { unit: "bytes" }, 3)).toEqual([0, 102_400, 204_800]);
  expect(ticksOf([1, 2000], { log: true }, 4)).toEqual([1, 10, 100, 1000]);
});

test("the frontier holds just the points that nothing beats", () => {
  const [front] = frontierOf([
    [4, 1],
    [1, 3],
    [2, 3.5],
    [1, 4],
    [3, 2],
    [5, 1],
  ]).series;
  expect(front).toEqual([
    [1, 3],
    [3, 2],
    [4, 1],
  ]);
});

test("twelve tags at one place are spread within the plot", () => {
  const heights = spreadTags(Array(12).fill({ x: 0, y: 195, width: 50 }), 0, 200);
  for (let i = 1; i < 12; i++) expect(heights[i] - heights[i - 1]).toBeGreaterThan(TAG_HEIGHT - 1);
  expect(Math.max(...heights)).toBeLessThanOrEqual(200);
});

test("thirty runs have thirty looks", () => {
  expect(new Set(points(30, (slot) => JSON.stringify(lookOf(slot - 1))).map(([, look]) => look)).size).toBe(30);
});
