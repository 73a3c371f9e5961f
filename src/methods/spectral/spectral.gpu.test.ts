import { describe, expect, test } from "vitest";
import { compute, expectClose, tensorOf } from "../../../tests/support/gpu.ts";
import { smallSetup, train } from "../../../tests/support/runs.ts";
import { diagonalDominance } from "../../ops/linalg/diagonal-dominance.ts";
import { grassmannDistance } from "../../ops/linalg/grassmann.ts";
import { identity } from "../../ops/tensor/expression.ts";

const probed = async (method, options) => (await train(smallSetup(method, { options, probing: () => true }))).reports;
const valuesOf = (report, probe) => Object.values(report.probes[probe]);

test("diagonal dominance is the same for a matrix, its transpose and a very small multiple", async () => {
  const got = await compute("software", () => {
    const a = tensorOf([1, 3, 4], [3, 1, 0, 2, 1, 2, 1, 0, 0, 1, 4, 1]);
    return { wide: diagonalDominance(a), tall: diagonalDominance(a.T), small: diagonalDominance(a.mul(1e-20)) };
  });
  for (const ratios of Object.values(got)) expectClose(ratios, [14 / 4, 6 / 5.5, 18 / 4.5]);
});

test("the Grassmann distance is the length of the principal angles", async () => {
  const [a, b] = [0.3, 1.2];
  const turned = [Math.cos(a), 0, 0, Math.cos(b), Math.sin(a), 0, 0, Math.sin(b)];
  const { distance } = await compute("software", () => ({
    distance: grassmannDistance(identity(4, 2), tensorOf([1, 4, 2], turned)),
  }));
  expectClose(distance, [Math.hypot(a, b)], 1e-3);
});

describe("low-rank Muon's safeguard", () => {
  test("stays at the first rank under a loose bound, and keeps only part of the momentum", async () => {
    const report = (await probed("low-rank-muon", { rank: 2, safeguard: true, delta: 1e6 })).at(-1);
    expect(valuesOf(report, "rank")).toEqual(Array(14).fill(2));
    expect(valuesOf(report, "keptShare").every((share) => share > 0 && share < 0.999)).toBe(true);
  });

  test("goes to full rank under a bound of 0, where it is Muon", async () => {
    const options = { lr: 0.016, fallbackLr: 0.004, momentum: 0.9 };
    const reports = await probed("low-rank-muon", { ...options, rank: 2, safeguard: true, delta: 0 });
    expect(valuesOf(reports.at(-1), "rank")).toEqual(Array(14).fill(16));
    expectClose(
      reports.map((report) => report.loss),
      (await train(smallSetup("muon", { options }))).losses,
      1e-3,
    );
  });
});

describe("NuMuon", () => {
  const schedule = { oversample: 1, rankSchedule: "piecewise", stages: 7, holdFraction: 0, decayEndFraction: 1 };

  test("reports a falling rank, and uses less and less of its warm start", async () => {
    const reports = await probed("numuon", { ...schedule, rankStart: 0.5, rankEnd: 1 / 16 });
    expect(reports.map((report) => valuesOf(report, "rank")[0])).toEqual([8, 8, 7, 7, 6, 6, 5, 4, 4, 3, 3, 2]);
    const [exact, widest, last] = [reports[3], reports[4], reports[11]];
    expect(widest.liveStateBytes).toBe(widest.stateBytes);
    expect(last.stateBytes).toBe(widest.stateBytes);
    expect((last.liveStateBytes - exact.stateBytes) / (widest.stateBytes - exact.stateBytes)).toBeCloseTo(2 / 6);
  });

  test("frees its warm start when a rising rank makes the SVD exact", async () => {
    const { reports } = await train(smallSetup("numuon", { options: { ...schedule, rankStart: 0.25, rankEnd: 1 } }));
    const cold = await train(smallSetup("numuon", { options: { warmStart: false }, training: { steps: 1 } }));
    expect(reports[0].stateBytes).toBeGreaterThan(cold.reports[0].stateBytes);
    expect(reports.at(-1).stateBytes).toBe(cold.reports[0].stateBytes);
  });
});

test.each(["conda", "soap"])("%s marks its refreshes", async (method) => {
  const { reports } = await train(smallSetup(method, { options: { interval: 5 } }));
  expect(reports.filter((report) => report.marks.includes("refresh")).map((report) => report.step)).toEqual([1, 6, 11]);
});
