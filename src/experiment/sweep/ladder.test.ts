import { expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { METHODS } from "../../methods/registry.ts";
import { resolveConfig } from "../config/resolve.ts";
import { searchToCsv } from "./csv.ts";
import { ladderPoints, planLadder } from "./ladder.ts";
import { searchNotes, searchWarnings } from "./notes.ts";
import { ladderOptions } from "./rungs.ts";
import { mergeSearches, readSearch, searchReport, withLabels, withSweep } from "./search.ts";
import { parseShard } from "./shard.ts";
import { planSweep, withBudget } from "./sweep.ts";
import { runSweep, trialsLeft } from "./trials.ts";

const config = resolveConfig({
  training: { seeds: [1, 2] },
  runs: [
    { method: "adamw", options: { lr: 0.004 } },
    { method: "galore", options: { lr: 0.004 } },
  ],
});
const settings = { option: "rank", values: ["8", "2"] };

/** The best rate is 0.016 / rank on the tuning seed, but the highest on the reported ones, which must have no say. */
function lossOf({ options: { lr, rank = 4 } }, seed) {
  return seed === 0 ? Math.abs(Math.log((lr * rank) / 0.016)) : seed + 1 / rank - lr;
}

async function train(trial) {
  const results = fakeResults(trial, lossOf);
  results.runs[0].memory.optimizerState = 100 * (trial.runs[0].options.rank ?? 50) + trial.training.seeds[0];
  return results;
}
const climb = async (ladder, hooks = {}) => withSweep(ladder, await runSweep(ladder.sweep, { train, ...hooks }));
const saved = (ladder) => JSON.stringify(searchReport(ladder));
const reopened = (ladder) => readSearch(JSON.parse(saved(ladder)));

test("every rung is tuned on an unreported seed, and its winner is reported on the config's", async () => {
  const plan = planLadder(config, settings);
  expect(trialsLeft(plan.sweep)).toEqual({ least: 15, most: 27 });
  const ladder = await climb(plan);
  const loss = (mean) => ({ mean: expect.closeTo(mean, 9), sd: expect.closeTo(Math.SQRT1_2, 9) });
  expect(ladderPoints(ladder)).toMatchObject([
    { label: "AdamW", value: null, lr: 0.004, trials: 3, valLoss: loss(1.746), optimizerState: 5002 },
    { label: "GaLore", value: 2, lr: 0.008, trials: 4, valLoss: loss(1.992), optimizerState: 202 },
    { label: "GaLore", value: 8, lr: 0.002, trials: 4, valLoss: loss(1.623), optimizerState: 802 },
  ]);
  expect(searchWarnings(ladder)).toEqual([]);
  expect(searchNotes(ladder).join(" ")).toMatch(/tuned on seed 0.* up to 7 .* seeds 1, 2.*AdamW does not use rank/);
  expect(searchToCsv(ladder)).toContain("1,GaLore,galore,2,finished,rank,8,reported,0.002,2.123,");
  expect(searchReport(ladder).tuned.runs.map(({ options }) => options.lr)).toEqual([0.004, 0.008, 0.002]);
});

test("on examples, trials carry their accuracy, and measure nothing but the final figures", async () => {
  const scoring = async (trial) => {
    expect(Object.values(trial.diagnostics)).not.toContain(true);
    const results = await train(trial);
    results.runs[0].accuracy = trial.training.seeds[0] / 4;
    return results;
  };
  const examples = resolveConfig({ ...config, data: { file: "rows.csv", prompt: "q", answer: "a" } });
  const ladder = reopened(await climb(planLadder(examples, settings), { train: scoring }));
  expect(ladderPoints(ladder).map(({ accuracy }) => accuracy.mean)).toEqual([0.375, 0.375, 0.375]);
  expect(searchToCsv(ladder)).toMatch(/,peak,accuracy\r\n.*,0.5\r\n$/s);
});

test("shards and interruptions give the same file, and repeat no trial", async () => {
  const plan = planLadder(config, settings);
  const whole = await climb(plan);
  const shards = await Promise.all(["2/2", "1/2"].map((text) => climb(plan, { shard: parseShard(text) })));
  expect(shards.map(({ sweep }) => sweep.trials.length)).toEqual([6, 11]);
  expect(saved(mergeSearches(shards.map(reopened)))).toBe(saved(whole));

  let [ladder, sittings] = [plan, 0];
  for (; trialsLeft(ladder.sweep).least > 0; sittings++) {
    const stop = new AbortController();
    ladder = reopened(await climb(ladder, { signal: stop.signal, onTrial: () => stop.abort() }));
  }
  expect([sittings, saved(ladder)]).toEqual([17, saved(whole)]);
  expect(() => mergeSearches([plan, planLadder(config, { ...settings, values: [2, 4] })])).toThrow(/values\[1\]/);
  expect(() => mergeSearches([plan, planSweep(config)])).toThrow(/differ in kind/);
});

test("a larger budget that finds a better rate replaces the reported trials", async () => {
  const far = { option: "rank", values: [1, 4] };
  const short = await climb(planLadder(config, { ...far, budget: 3 }));
  expect(searchWarnings(short)).toEqual([expect.stringMatching(/GaLore, rank 1 is best at the highest.*budget of 3/)]);
  const longer = await climb(withSweep(short, withBudget(short.sweep, 7)));
  expect(saved(longer)).toBe(saved(await climb(planLadder(config, far))));
  expect([short, longer].map((ladder) => ladderPoints(ladder)[1].lr)).toEqual([0.008, 0.016]);
});

test.each([
  ["at every rate", () => null, { lr: null, trials: 7 }],
  ["on one reported seed", (run, seed) => (seed === 2 ? null : lossOf(run, seed)), { lr: 0.004, trials: 3 }],
])("a rung that diverges %s has no loss", async (_, losses, point) => {
  const ladder = await climb(planLadder(config, settings), { train: async (trial) => fakeResults(trial, losses) });
  expect(ladderPoints(ladder)[0]).toMatchObject({ ...point, status: "diverged", valLoss: null });
  expect(trialsLeft(ladder.sweep).most).toBe(0);
});

test("choices and number formats are varied too, all of them unless some are listed", () => {
  const formats = planLadder(config, { option: "precision.state", values: ["BF16", "f32"] });
  expect(formats.sweep.config.runs.map(({ precision }) => precision.state)).toEqual(["bf16", "f32", "bf16", "f32"]);
  const tensoring = resolveConfig({ runs: [{ method: "extreme-tensoring" }, { method: "muon" }] });
  expect(planLadder(tensoring, { option: "level" }).values).toContain("inf");
  expect(planLadder(tensoring, { option: "level", values: ["1", "inf"] }).values).toEqual([1, "inf"]);
  expect(planLadder(tensoring, { option: "nesterov", values: ["true", "false"] }).values).toEqual([true, false]);
});

test("a rung is the run that its value would give in a config: defaults follow, and chosen options stay", () => {
  const runs = (options) => [
    { method: "lora", options },
    { method: "lora", options: { ...options, scale: 3 } },
  ];
  const ladder = planLadder(resolveConfig({ runs: runs({}) }), { option: "rank", values: [2, 4] });
  const written = resolveConfig({ runs: runs({ rank: 2 }) }).runs;
  expect([0, 2].map((rung) => ladder.sweep.config.runs[rung].options)).toEqual(written.map(({ options }) => options));
  expect(searchNotes(ladder).filter((note) => note.includes("follows"))).toEqual([
    expect.stringMatching(/scale of LoRA.* is at its default.*16, 8/),
  ]);
});

test("runs that differ only in the option climb once, under a name without it, which follows a new label", () => {
  const runs = ["bf16", "fp8"].map((state) => ({ method: "adamw", precision: { state } }));
  const ladder = planLadder(resolveConfig({ runs }), { option: "precision.state", values: ["f32", "fp8"] });
  const labels = ({ sweep }) => sweep.config.runs.map(({ label }) => label);
  expect(labels(ladder)).toEqual(["AdamW, precision.state f32", "AdamW, precision.state fp8"]);
  expect(searchNotes(ladder).join(" ")).toMatch(/differs from an earlier run only in precision.state/);
  const renamed = withLabels(ladder, resolveConfig({ runs: [{ ...runs[0], label: "Ours" }, runs[1]] }));
  expect(labels(reopened(renamed))).toEqual(["Ours, precision.state f32", "Ours, precision.state fp8"]);
});

test.each(METHODS.map(({ id }) => id))("%s can climb a ladder", (method) => {
  const own = resolveConfig({ runs: [{ method }] });
  const [option] = ladderOptions(own).filter((name) => name === "rank" || name === "precision.state");
  const values = option === "rank" ? [2, 4] : ["f32", "bf16"];
  expect(reopened(planLadder(own, { option, values })).rungs.map(({ value }) => value)).toEqual(values);
});

test.each([
  [{ option: "rnak" }, /Did you mean "rank"/],
  [{ option: "lr" }, /use a sweep/],
  [{ option: "rank", values: [4, "4"] }, /two different values/],
  [{ option: "rank", values: [2, 2.5] }, /rank: Expected a whole number/],
  [{ option: "rank", values: Array.from({ length: 33 }, (_, at) => at + 1) }, /at most 32/],
  [{ option: "precision.state", values: ["f32", "bf61"] }, /Did you mean "bf16"/],
  [{ ...settings, tuningSeed: 1 }, /seeds that the experiment reports/],
])("refuses %j", (given, message) => {
  expect(() => planLadder(config, given)).toThrow(message);
});

test.each([
  [(file) => file.rungs.pop(), /^rungs: /],
  [(file) => file.config.training.steps++, /^sweep: This is not the sweep/],
  [(file) => file.sweep.grids.pop(), /^sweep.grids: /],
  [(file) => file.version++, /has version 2/],
])("a damaged file is refused: %s", (damage, message) => {
  const file = JSON.parse(saved(planLadder(config, settings)));
  damage(file);
  expect(() => readSearch(file)).toThrow(message);
});
