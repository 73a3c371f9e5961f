import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test as base, expect } from "@playwright/test";
import { runnerImport } from "vite";
import { kernelTemplates } from "../../scripts/kernel-templates.ts";
import { race } from "../../src/cli/browser/race.ts";
import { openSession } from "../../src/cli/browser/session.ts";

// The registry imports kernel templates, which only Vite can compile.
const { EXPERIMENTS, compareResults, formatJson, idlePrecision, slimmed, withoutTimes } = (
  await runnerImport("./e2e/regression/experiments.ts", { plugins: [kernelTemplates()] })
).module;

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
const timeless = (results) => slimmed(withoutTimes(results));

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
    expect(await idlePrecision(now, 0, train), "A number format that it asks for does nothing").toEqual([]);
    expect(config, `A default changed: ${advice}`).toMatchObject(baseline(name).config);
  });
}

test("every baseline belongs to an experiment", () => {
  expect(readdirSync(FOLDER).filter((file) => !EXPERIMENTS[file.replace(/\.json$/, "")])).toEqual([]);
});

/** The figures that move under the loose bound, which is all that holds on another machine, once the run is changed. */
async function movedBy(name, change, train) {
  const config = structuredClone(EXPERIMENTS[name]);
  change(config.runs[0], config);
  const was = baseline(name);
  const adapter = { ...was.adapter, fingerprint: undefined };
  return compareResults({ ...was, adapter }, await train(config)).map(({ figure }) => figure);
}

const A_LOSS = expect.stringMatching(/Loss/);

for (const name of Object.keys(EXPERIMENTS)) {
  test(`half the learning rate of ${name} is caught${tagOf(name)}`, async ({ train }) => {
    expect(await movedBy(name, ({ options }) => (options.lr /= 2), train)).toContainEqual(A_LOSS);
  });
}

for (const change of [{ beta1: 0.8 }, { beta2: 0.95 }]) {
  test(`a changed ${Object.keys(change)} of adamw is caught`, async ({ train }) => {
    expect(await movedBy("adamw", ({ options }) => Object.assign(options, change), train)).toContainEqual(A_LOSS);
  });
}

for (const [name, off] of [
  ["matmul-fp8", { matmul: "f32" }],
  ["matmul-fp8-block", { matmul: "f32" }],
  ["rounding-stochastic", { rounding: "nearest" }],
]) {
  test(`${name} is caught if the engine ignores its format${tagOf(name)}`, async ({ train }) => {
    const ignoring = async (config) => {
      const runs = config.runs.map((run) => ({ ...run, precision: { ...run.precision, ...off } }));
      return { ...(await train({ ...config, runs })), config };
    };
    const now = await ignoring(EXPERIMENTS[name]);
    expect(await idlePrecision(now, 0, ignoring)).toMatchObject([{ figure: `precision.${Object.keys(off)}` }]);
  });

  test(`${name} is caught if its file no longer asks for its format${tagOf(name)}`, async ({ train }) => {
    const was = baseline(name);
    Object.assign(was.config.runs[0].precision, off);
    was.adapter.fingerprint = undefined;
    const figures = compareResults(was, await train({ ...EXPERIMENTS[name], runs: was.config.runs }));
    expect(figures.map(({ figure }) => figure)).toContainEqual(A_LOSS);
  });
}

for (const name of ["adamw", "soap", "matmul-fp8", "rounding-stochastic"]) {
  test(`other kernels keep ${name} within the loose bound @slow`, async ({ train }) => {
    const figures = await movedBy(name, (_, config) => (config.kernels = "hardware"), train);
    expect(figures.filter((figure) => !figure.startsWith("memory"))).toEqual([]);
  });
}
