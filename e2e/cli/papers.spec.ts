import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect } from "@playwright/test";
import { test } from "./optiscope.ts";

test("papers --json gives differences that can be worked out from the files that it names", async ({ cli }) => {
  const papers = await cli.json("papers");
  expect(papers).toHaveLength(19);
  for (const { outcome, comparisons } of papers) {
    expect(outcome).toMatch(/^(shows|partly|not|undecided)$/);
    for (const { record, run, baseline, metric, difference, interval } of comparisons) {
      const { runs } = JSON.parse(readFileSync(resolve(cli.path("."), record), "utf8"));
      const meanOf = (label) => {
        const seeds = runs.filter((each) => each.label === label);
        return seeds.reduce((sum, each) => sum + (each.memory[metric] ?? each[metric]), 0) / seeds.length;
      };
      expect(difference).toBeCloseTo(meanOf(run) - meanOf(baseline), 6);
      expect((interval[0] + interval[1]) / 2).toBeCloseTo(difference, 6);
    }
  }
  const fineTuned = papers.filter(({ settings }) => settings.includes("fine-tuning")).map(({ id }) => id);
  expect(fineTuned.sort()).toEqual(["adarankgrad", "alada", "badam", "compact", "gradnormlorp", "lance", "misa"]);
});

test("papers shows one by the name of its method, and refuses what it cannot do", async ({ cli }) => {
  const { stdout } = await cli.run("papers", "SLTrain");
  expect(stdout).toMatch(
    /Outcome here: [\s\S]*SLTrain is better than Low-rank in loss[\s\S]*Memory at the paper's size/,
  );
  expect(await cli.run("papers", "badm")).toMatchObject({ code: 2, stderr: expect.stringContaining("badam") });
  expect(await cli.run("papers", "--run")).toMatchObject({ code: 2, stderr: expect.stringContaining("Name it") });
});

test("leaderboard prints the recorded rows by rank, with no browser", async ({ cli }) => {
  const rows = await cli.json("leaderboard", "--setting", "fine-tuning");
  const losses = rows.flatMap(({ rank, valLoss }) => (rank ? valLoss.mean : []));
  expect(losses).toEqual(losses.toSorted((a, b) => a - b));
  expect(rows.map(({ label }) => label)).toEqual(expect.arrayContaining(["LISA", "Head only"]));
});

test("record trains only the seed that its files lack, and gets the committed figures again @slow", async ({ cli }) => {
  const read = (name) => JSON.parse(readFileSync(`public/records/${name}`, "utf8"));
  const whole = read("adarankgrad.results.json");
  mkdirSync(cli.path("kept"));
  cli.write("kept/adarankgrad.sweep.json", read("adarankgrad.sweep.json"));
  for (const [index, run] of whole.runs.slice(0, -1).entries()) {
    const { config } = whole;
    const own = {
      ...config,
      training: { ...config.training, seeds: [run.seed] },
      runs: config.runs.filter(({ label }) => label === run.label),
    };
    cli.write(`kept/${index}.results.json`, { ...whole, config: own, runs: [run] });
  }
  const studies = await cli.json("record", "adarankgrad", "--out", "out", "--trainings", "kept");
  expect(studies).toContainEqual({ study: "adarankgrad", runs: 4, recorded: 4 });
  expect(readdirSync(cli.path("kept"))).toHaveLength(whole.runs.length + 1);
  expect(cli.read("out/adarankgrad.results.json").runs.at(-1).valLoss).toBeCloseTo(whole.runs.at(-1).valLoss, 2);
});
