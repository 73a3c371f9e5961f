import { beforeEach, describe, expect, test } from "vitest";
import { raceKey } from "../../experiment/config/identity.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { READY_RUNS } from "../../experiment/config/runs.ts";
import { decodeLink, encodeLink } from "../../experiment/config/share-link.ts";
import { draftOf, resolveNamed } from "./drafts.ts";
import { addRun, duplicateRun, edit, removeRun, replaceConfig, useExperiment } from "./experiment.ts";

const state = () => useExperiment.getState();
const labels = () => state().config.runs.map(({ label }) => label);
const set = (index, options) => edit(({ runs }) => Object.assign(runs[index].options, options));

beforeEach(() => replaceConfig(resolveConfig({ preset: "nano", runs: [{ method: "adamw" }, { method: "muon" }] })));

test.each(READY_RUNS.map(({ label }) => label))("editing nothing changes nothing in %s", (method) => {
  for (const preset of ["nano", "small"]) {
    const config = resolveNamed({ preset, runs: [{ method }] });
    expect(config.runs).toMatchObject(resolveConfig({ preset, runs: [{ method }] }).runs);
    expect(resolveNamed(draftOf(config)).runs).toEqual(config.runs);
  }
});

test("an edit keeps a run's control", () => {
  addRun({ method: "adamw", control: "head-only" });
  set(1, { lr: 0.01 });
  expect(state().config.runs[2].control).toBe("head-only");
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

describe("a run has a variant's name only while it is that variant", () => {
  const restore = (index) => edit(({ runs }) => Object.assign(runs[index], { options: {} }));
  const rename = (index, label) => edit(({ runs }) => Object.assign(runs[index], { label }));

  test("a plain run that is given a variant's option stays plain", () => {
    const before = state().config.runs[0];
    set(0, { scale: 0.25 });
    expect(labels()[0]).toBe("AdamW");
    restore(0);
    expect(state().config.runs[0]).toEqual(before);
  });

  test("a fixed rank stays fixed when the rank is changed", () => {
    addRun({ method: "AdaRankGrad, fixed rank" });
    set(2, { rank: 16 });
    expect(state().config.runs[2]).toMatchObject({ label: "AdaRankGrad, fixed rank", options: { minRank: 16 } });
    set(2, { minRank: 4 });
    expect(state().config.runs[2]).toMatchObject({ label: "AdaRankGrad", options: { rank: 16, minRank: 4 } });
  });

  test("a variant that is changed into a narrower one takes that name", () => {
    addRun({ method: "LANCE, continual" });
    set(2, { matrices: "frozen" });
    expect(labels()[2]).toBe("Continual, heads only");
  });

  test("a renamed variant is still itself after a trip through a link, and trains as the same run", () => {
    addRun({ method: "AdamW, two rates" });
    const key = raceKey(resolveConfig({ preset: "nano", runs: labels().map((method) => ({ method })) }));
    rename(2, "Mine");
    replaceConfig(decodeLink(encodeLink(state().config)));
    expect(raceKey(state().config)).toBe(key);
    rename(2, undefined);
    expect(labels()[2]).toBe("AdamW, two rates");
  });

  test("a link that stores no variant has it in the label", () => {
    const options = { lr: 0.032, scale: 0.25 };
    const runs = ["AdamW, two rates", "AdamW"].map((label) => ({ method: "adamw", label, options }));
    replaceConfig(resolveConfig({ preset: "nano", runs }));
    edit(({ model }) => Object.assign(model, { width: 64 }));
    expect(state().config.runs.map(({ label, options }) => [label, options.lr])).toEqual([
      ["AdamW, two rates", 0.016],
      ["AdamW", 0.032],
    ]);
  });

  test("a variant that the method lacks is refused", () => {
    const runs = [{ method: "adamw", variant: "signSGD" }];
    expect(() => resolveConfig({ runs })).toThrow(/runs\[0\].variant: Unknown variant.*AdamW, two rates/);
  });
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
