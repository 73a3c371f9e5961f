import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test as base, expect } from "@playwright/test";
import { runnerImport } from "vite";
import { race } from "../../src/cli/browser/race.ts";
import { openSession } from "../../src/cli/browser/session.ts";

// The registry imports shaders as text, which only Vite can load.
const { EXPERIMENTS, compareResults, formatJson, slimmed } = (await runnerImport("./e2e/regression/experiments.ts"))
  .module;

const FOLDER = "e2e/baselines";
const pathOf = (name) => `${FOLDER}/${name}.json`;
const baseline = (name) => JSON.parse(readFileSync(pathOf(name), "utf8"));

/** One browser for all the baselines, so that each kernel is compiled once. */
const test = base.extend({
  train: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const session = await openSession(process.env.OPTISCOPE_CONNECT);
      await use((config) => race(session, config));
      await session.close();
    },
    { scope: "worker" },
  ],
});

/** Without timings, a baseline's file changes only when its numbers do. */
function timeless(results) {
  const runs = results.runs.map((run) => ({ ...run, stepMs: null, series: { ...run.series, elapsedMs: undefined } }));
  return slimmed({ ...results, runs });
}

/** The baselines of `npm test`. The others are in the slow suite. */
const QUICK = ["adamw", "muon", "galore", "matmul-fp8", "rounding-stochastic"];
const tagOf = (name) => (QUICK.includes(name) ? "" : " @slow");

for (const [name, config] of Object.entries(EXPERIMENTS)) {
  test(`${name} trains as it did${tagOf(name)}`, async ({ train }, info) => {
    const now = await train(config);
    expect(now.runs[0].status, now.runs[0].reason).toBe("finished");
    if (["all", "changed"].includes(info.config.updateSnapshots))
      writeFileSync(pathOf(name), formatJson(timeless(now)));

    const advice = 'if that is intended, run "npm run baselines"';
    expect(existsSync(pathOf(name)), `There is no baseline: ${advice}`).toBe(true);
    expect(compareResults(baseline(name), now), `The results moved: ${advice}`).toEqual([]);
    expect(config, `A default changed: ${advice}`).toMatchObject(baseline(name).config);
  });
}

test("every baseline belongs to an experiment", () => {
  expect(readdirSync(FOLDER).filter((file) => !EXPERIMENTS[file.replace(/\.json$/, "")])).toEqual([]);
});

for (const [name, option, change] of [
  ["adamw", "lr", (lr) => lr / 2],
  ["muon", "lr", (lr) => lr / 2],
  ["soap", "lr", (lr) => lr / 2],
  ["adamw", "beta1", () => 0.8],
  ["adamw", "beta2", () => 0.95],
]) {
  test(`a changed ${option} of ${name} is caught${tagOf(name)}`, async ({ train }) => {
    const config = structuredClone(EXPERIMENTS[name]);
    const { options } = config.runs[0];
    options[option] = change(options[option]);
    const figures = compareResults(baseline(name), await train(config)).map(({ figure }) => figure);
    expect(figures).toContainEqual(expect.stringMatching(/Loss/));
  });
}

for (const name of ["adamw", "soap"]) {
  test(`other kernels keep ${name} within the tolerance @slow`, async ({ train }) => {
    const moved = compareResults(baseline(name), await train({ ...EXPERIMENTS[name], kernels: "hardware" }));
    expect(moved.filter(({ figure }) => !figure.startsWith("memory"))).toEqual([]);
  });
}
