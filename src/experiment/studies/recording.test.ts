import { expect, test } from "vitest";
import { pretend } from "../../../tests/support/studies.ts";
import { validateResults } from "../results/results.ts";
import { Archive, trainingKey } from "./archive.ts";
import { planEntry, trainEntry } from "./entry.ts";
import { paperFinding } from "./findings.ts";
import { leaderboardRows } from "./leaderboard-rows.ts";
import { expecting, labelled, runs } from "./papers/paper.ts";
import { Recording } from "./recording.ts";

const RACE = { name: "race", title: "", setting: "pretraining", runs: runs("adamw", "lion", "sgd") };
const SQUEEZED = { ...RACE, name: "squeezed", runs: [labelled("Plain", "adamw", {})], compression: true };
const TIMES = { ...RACE, name: "times", runs: runs("adamw", "sgd"), seeds: [1, 2], timedSteps: 7 };
const PAPER = {
  id: "paper",
  comparisons: [
    ...expecting(RACE, [
      ["Lion", "better", "AdamW", "valLoss"],
      ["SGD", "no worse", "AdamW", "valLoss"],
    ]),
    ...expecting(TIMES, [["SGD", "better", "AdamW", "stepMs"]]),
  ],
};
const AGENDA = { papers: [PAPER], others: [SQUEEZED] };

/** Lion's gain is too uneven for three seeds to show. */
const LION_GAINS = [0, 0.03, 0.09, 0.06, 0.06, 0.06];
const BEST_RATES = { adamw: 0.032, lion: 0.001, sgd: 0.256, custom: 0.02 };

const train = (config) =>
  pretend(config, ({ method, options }, seed) => ({
    valLoss:
      { adamw: 2, lion: 2 - LION_GAINS[seed], sgd: 2.5, custom: 2.2 }[method] +
      Math.abs(Math.log2(options.lr / BEST_RATES[method])),
    stepMs: method === "sgd" ? 1 : 2,
  }));

function record(archive, { shard, only, most = Infinity, agenda = AGENDA } = {}) {
  const recording = new Recording(archive, agenda);
  const trained = [];
  for (let next = recording.next(shard, only); next && trained.length < most; next = recording.next(shard, only)) {
    trained.push(next.training);
    archive.addResults(train(next.training.config));
  }
  const keys = trained.map(({ config }) => trainingKey(config, config.runs[0], config.training.seeds[0]));
  return { recording, trained, keys };
}

const whole = record(new Archive());

test("each distinct run is trained once, with what any of its studies measures, and times come last", () => {
  expect(new Set(whole.keys).size).toBe(whole.keys.length);
  const reported = whole.trained.filter(({ purpose }) => purpose === "result").map(({ config }) => config);
  expect(reported.map(({ runs, diagnostics }) => `${runs[0].method} ${diagnostics.compression}`).sort()).toEqual([
    ...Array(5).fill("adamw true"),
    ...Array(5).fill("lion false"),
    ...Array(3).fill("sgd false"),
  ]);
  expect(whole.trained.findIndex(({ purpose }) => purpose === "timing")).toBe(whole.trained.length - 1);
  expect(whole.trained.at(-1).config.training.steps).toBe(7);
});

test("a record is an ordinary results file at the rates that won on a seed which it leaves out", () => {
  const { config, runs } = validateResults(JSON.parse(JSON.stringify(whole.recording.records(RACE))));
  expect(config.runs.map(({ options }) => options.lr)).toEqual([0.032, 0.001, 0.256]);
  expect(new Set(runs.map(({ seed }) => seed))).toEqual(new Set([1, 2, 3]));
  const tuning = whole.trained.filter(({ purpose }) => purpose === "tuning");
  expect(new Set(tuning.flatMap(({ config }) => config.training.seeds))).toEqual(new Set([0]));
  expect(whole.recording.records(SQUEEZED).runs.map(({ label }) => label)).toEqual(Array(3).fill("Plain"));
});

test("only a comparison that three seeds leave undecided is judged on five", () => {
  const { outcome, comparisons } = paperFinding(PAPER, whole.recording.records);
  expect(comparisons.map(({ record, seeds, verdict }) => [record, seeds, verdict])).toEqual([
    ["race-five-seeds.results.json", 5, "holds"],
    ["race.results.json", 3, "fails"],
    ["times.results.json", 2, "holds"],
  ]);
  expect(outcome).toBe("partly");
});

test("an interrupted recording has no outcome, and goes on with exactly what it lacks", () => {
  const archive = new Archive();
  const first = record(archive, { most: 9 });
  expect(paperFinding(PAPER, first.recording.records).outcome).toBeNull();
  expect([...first.keys, ...record(archive).keys]).toEqual(whole.keys);
  expect(record(archive).keys).toEqual([]);
});

test("shards train different runs and time none, and what they leave is done by the whole command", () => {
  const archive = new Archive();
  const shards = [1, 2].map((index) => record(archive, { shard: { index, count: 2 } }));
  for (const { trained } of shards)
    expect(new Set(trained.map(({ purpose }) => purpose))).toEqual(new Set(["tuning", "result"]));
  expect([...shards, record(archive)].flatMap(({ keys }) => keys).sort()).toEqual(whole.keys.toSorted());
});

test("naming a study trains its further seeds too, and no other study", () => {
  const { keys } = record(new Archive(), { only: ["race"] });
  expect(keys).toEqual(whole.keys.slice(0, -1));
});

test("the published files alone spare all training, until a run's options change", () => {
  const archive = new Archive();
  for (const progress of whole.recording.studies()) {
    archive.addSweep(progress.sweep);
    archive.addResults(progress.results());
  }
  expect(record(archive).trained).toEqual([]);
  const changed = { ...RACE, runs: runs("adamw", labelled("Lion", "lion", { beta1: 0.8 })) };
  const { trained } = record(archive, { agenda: { papers: [], others: [changed] } });
  expect(new Set(trained.map(({ config }) => config.runs[0].options.beta1))).toEqual(new Set([0.8]));
});

const rule = (signature) => ({
  method: "custom",
  label: "SGD",
  code: `def step(p, grad, state, t${signature}):\n    p -= grad\n`,
});

test("a user's rule is tuned as the rows were, and takes its place among them", async () => {
  const [progress] = whole.recording.studies();
  const entry = await trainEntry(planEntry(rule(", lr=0.005"), "pretraining"), {
    train: async (config) => train(config),
  });
  const rows = leaderboardRows({ results: progress.results(), sweep: progress.sweep }, [entry]);
  expect(rows.map(({ rank, label, own, tuning }) => [rank, label, own, tuning.best])).toEqual([
    [1, "Lion", false, 0.001],
    [2, "AdamW", false, 0.032],
    [3, "SGD 2", true, 0.02],
    [4, "SGD", false, 0.256],
  ]);
});

test("in fine-tuning a rule's search starts below its default, but at a rate that the user chose", () => {
  const start = (options) => planEntry({ ...rule(", lr=0.8"), options }, "fine-tuning").grids[0];
  expect([start({}), start({ lr: 0.3 })]).toEqual([
    [0.1, 0.2],
    [0.3, 0.6],
  ]);
});

test("a rule that always diverges is told so", async () => {
  const diverge = async (config) => pretend(config, () => ({ status: "diverged", valLoss: null }));
  await expect(trainEntry(planEntry(rule(", lr=1.0"), "fine-tuning"), { train: diverge })).rejects.toThrow(
    "diverged at every",
  );
});
