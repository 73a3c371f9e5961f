import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { resolveConfig } from "../config/resolve.ts";
import { sweepCurves, sweepWarning } from "./curves.ts";
import { mergeSearches } from "./search.ts";
import { parseShard, stretch } from "./shard.ts";
import { applyWinners, planSweep, sweepReport, validateSweep, withBudget } from "./sweep.ts";
import { runSweep, trialsLeft } from "./trials.ts";

const config = resolveConfig({
  training: { seeds: [1, 2] },
  runs: [
    { method: "adamw", options: { lr: 0.004 } },
    { method: "muon", options: { lr: 0.001, nsSteps: 2 } },
  ],
});
const lossOf = ({ options }, seed) =>
  options.lr > 0.01 && seed === 2 ? null : Math.abs(Math.log(options.lr / 0.008)) + seed;
const train = async (trial) => fakeResults(trial, lossOf);

test("every run gets the same number of values around its own", () => {
  expect(planSweep(config).grids).toEqual([
    [0.001, 0.002, 0.004, 0.008, 0.016],
    [0.00025, 0.0005, 0.001, 0.002, 0.004],
  ]);
});

test("a grid shifts at the end of a range, and skips runs without the option", () => {
  expect(planSweep(config, { option: "nsSteps", points: 4 }).grids).toEqual([[], [1, 2, 4, 8]]);
  expect(planSweep(config, { option: "beta1", points: 3 }).grids[0]).toEqual([0.225, 0.45, 0.9]);
});

test.each([
  [{ option: "LR" }, /Did you mean "lr"/],
  [{ option: "weightDecay" }, /list the values/],
  [{ option: "beta1", values: [0.5, 2] }, /beta1: Expected a number/],
  [{ points: 1000 }, /points: .* to 32/],
  [{ budget: 33 }, /budget: .* to 32/],
  [{ budget: 3 }, /less than the 5 values/],
  [{ tuningSeed: 2 }, /one of the seeds that the experiment reports.*such as 0/],
  [{ tuningSeed: 0.5 }, /tuningSeed: Expected a whole number/],
])("refuses %j", (settings, message) => {
  expect(() => planSweep(config, settings)).toThrow(message);
});

test("winners are applied, and one at the edge is flagged", async () => {
  const sweep = await runSweep(planSweep(config, { budget: 5 }), { train });
  const curves = sweepCurves(sweep);
  expect(curves).toMatchObject([
    { best: 0.008, edge: null },
    { best: 0.004, edge: "high" },
  ]);
  expect(curves[0].points[4]).toEqual({ value: 0.016, status: "diverged", valLoss: null });
  expect(sweepWarning(sweep, curves[1])).toMatch(/Muon is best at the highest lr.*budget of 5 values ended/);
  expect(applyWinners(sweep).runs.map((run) => run.options.lr)).toEqual([0.008, 0.004]);
});

test("a grid widens until its winner has a neighbour on both sides", async () => {
  const sweep = await runSweep(planSweep(config, { points: 3, tuningSeed: 0 }), { train });
  expect(sweep.grids).toEqual([
    [0.002, 0.004, 0.008, 0.016],
    [0.0005, 0.001, 0.002, 0.004, 0.008, 0.016],
  ]);
  expect(sweepCurves(sweep)).toMatchObject([
    { best: 0.008, edge: null, trials: 4 },
    { best: 0.008, edge: null, trials: 6 },
  ]);
  expect(new Set(sweep.trials.map(({ seed }) => seed))).toEqual(new Set([0]));
  expect(applyWinners(sweep).training.seeds).toEqual([1, 2]);
});

test("listed values widen only with a budget, and downwards if all diverge", async () => {
  const values = [0.032, 0.064];
  const fixed = await runSweep(planSweep(config, { values }), { train });
  expect(fixed.grids[0]).toEqual(values);
  const widened = await runSweep(planSweep(config, { values, budget: 8 }), { train });
  expect(widened.grids[0]).toEqual([0.004, 0.008, 0.016, 0.032, 0.064]);
  expect(await runSweep(withBudget(fixed, 8), { train })).toEqual(widened);
  expect(() => withBudget(widened, 4)).toThrow(/already has 5 values/);
});

test("an interrupted sweep goes on from its file and repeats nothing", async () => {
  const stop = new AbortController();
  const trained = [];
  const counting = (trial, planned) => {
    if (trained.push(JSON.stringify(planned)) === 7) stop.abort();
    return train(trial);
  };
  const half = await runSweep(planSweep(config), { train: counting, signal: stop.signal });
  expect(applyWinners(half)).toEqual(config);
  const whole = await runSweep(validateSweep(JSON.parse(JSON.stringify(sweepReport(half)))), { train: counting });
  expect([trained.length, new Set(trained).size]).toEqual([24, 24]);
  expect(whole).toEqual(await runSweep(planSweep(config), { train }));
});

test.each([
  [5, [6, 7, 7]],
  [9, [0, 10, 14]],
])(
  "with a budget of %i, shards merge to the whole, in any order, but not with another sweep's",
  async (budget, sizes) => {
    const plan = planSweep(config, { budget });
    const shards = await Promise.all(
      ["3/3", "1/3", "2/3"].map((text) => runSweep(plan, { train, shard: parseShard(text) })),
    );
    expect(shards.map((shard) => shard.trials.length)).toEqual(sizes);
    const saved = shards.map((shard) => validateSweep(JSON.parse(JSON.stringify(shard))));
    expect(JSON.stringify(sweepReport(mergeSearches(saved)))).toBe(
      JSON.stringify(sweepReport(await runSweep(plan, { train }))),
    );
    expect(() => mergeSearches([plan, planSweep(config, { points: 3 })])).toThrow(/differ in grids/);
  },
);

test("shards are counted from 1 and cover everything once", () => {
  for (const text of ["0/2", "3/2", "1", "a/b"]) expect(() => parseShard(text)).toThrow(/I\/N/);
  expect([1, 2, 3].map((index) => stretch([..."abcd"], { index, count: 3 }).join(""))).toEqual(["ab", "c", "d"]);
});

test("the trials left are a range, which closes as grids are decided", async () => {
  const plan = planSweep(config, { points: 3, tuningSeed: 0 });
  expect(trialsLeft(plan)).toEqual({ least: 6, most: 14 });
  expect(trialsLeft(planSweep(config, { points: 3 }), parseShard("1/2"))).toEqual({ least: 6, most: 14 });
  const half = await runSweep(plan, { train, shard: parseShard("1/2") });
  expect(trialsLeft(half, undefined, (run) => [1, 10][run])).toEqual({ least: 30, most: 70 });
  expect(trialsLeft(await runSweep(half, { train }))).toEqual({ least: 0, most: 0 });
});

test("a failed trial is tried once in each sitting, and its grid waits for it", async () => {
  let attempts = 0;
  const failing = async (trial, { run, value }) => {
    const results = await train(trial);
    if (run === 1 && value === 0.001 && ++attempts) results.runs[0].status = "failed";
    return results;
  };
  const plan = planSweep(config, { points: 3, tuningSeed: 0 });
  const troubled = await runSweep(plan, { train: failing });
  expect([attempts, troubled.grids[1].length]).toEqual([1, 3]);
  expect(await runSweep(troubled, { train })).toEqual(await runSweep(plan, { train }));
});

test("a sweep of the first release resumes on its own grid and seeds, trial by trial in shards", async () => {
  const stored = JSON.parse(readFileSync("tests/samples/sweep-v1.json", "utf8"));
  const empty = validateSweep({ ...stored, trials: [] });
  const highestWins = async (trial) => fakeResults(trial, ({ options }) => 1 / options.lr);
  const shards = await Promise.all(
    ["1/2", "2/2"].map((text) => runSweep(empty, { train: highestWins, shard: parseShard(text) })),
  );
  const keys = ({ trials }) => trials.map(({ run, value, seed }) => [run, value, seed]);
  expect(keys(shards[0])).toEqual(keys(stored).filter((_, at) => at % 2 === 0));
  expect(keys(mergeSearches(shards))).toEqual(keys(stored));
});
