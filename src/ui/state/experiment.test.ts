import { beforeEach, expect, test } from "vitest";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { READY_RUNS } from "../../experiment/config/runs.ts";
import { draftOf, resolveNamed } from "./drafts.ts";
import { addRun, duplicateRun, edit, removeRun, replaceConfig, useExperiment } from "./experiment.ts";

const state = () => useExperiment.getState();
const labels = () => state().config.runs.map(({ label }) => label);
const set = (index, options) => edit(({ runs }) => Object.assign(runs[index].options, options));

beforeEach(() => replaceConfig(resolveConfig({ preset: "nano", runs: [{ method: "adamw" }, { method: "muon" }] })));

test.each(READY_RUNS.map(({ label }) => label))("editing nothing changes nothing in %s", (method) => {
  for (const preset of ["nano", "small"]) {
    const config = resolveConfig({ preset, runs: [{ method }] });
    expect(resolveNamed(draftOf(config)).runs).toEqual(config.runs);
  }
});

test("runs are named by how they differ, until someone names them", () => {
  duplicateRun(0);
  expect(labels()).toEqual(["AdamW", "AdamW 2", "Muon"]);
  set(1, { lr: 0.01 });
  expect(labels()).toEqual(["AdamW, lr 0.004", "AdamW, lr 0.01", "Muon"]);
  edit(({ runs }) => Object.assign(runs[1], { label: "Mine" }));
  edit(({ runs }) => Object.assign(runs[2].precision, { state: "bf16" }));
  removeRun(0);
  expect(labels()).toEqual(["Mine", "Muon, bf16 state"]);
});

test("a variant keeps its name when its rate is tuned", () => {
  addRun({ method: "AdamW, two rates" });
  set(2, { lr: 0.064 });
  expect(labels()).toEqual(["AdamW", "Muon", "AdamW, two rates"]);
});

test("defaults follow the model's size, and chosen values stay", () => {
  addRun({ method: "AdamW, two rates" });
  set(0, { lr: 0.001 });
  edit(({ model }) => Object.assign(model, { width: 64 }));
  expect(state().config.runs.map(({ options }) => options.lr)).toEqual([0.001, 0.016, 0.016]);
});

test("a run keeps its colour while others come and go", () => {
  removeRun(0);
  expect(state().slots).toEqual([1]);
  addRun({ method: "sgd" });
  addRun({ method: "adafactor" });
  expect(state().slots).toEqual([1, 0, 2]);
});

test("a refused change says why and changes nothing", () => {
  const before = state();
  expect(edit(({ model }) => Object.assign(model, { heads: 5 }))).toMatch(/5 heads do not divide/);
  expect(state()).toBe(before);
});
