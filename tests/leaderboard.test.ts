import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { validateResults } from "../src/experiment/results/results.ts";
import { defaultsConfig } from "../src/experiment/studies/leaderboard.ts";

test('the recorded leaderboard is whole, and of today\'s methods and defaults; if not, run "npm run leaderboard"', () => {
  const { config, runs } = validateResults(JSON.parse(readFileSync("public/leaderboard.json", "utf8")));
  expect(config).toEqual(defaultsConfig());
  expect(runs.filter(({ status }) => status !== "finished")).toEqual([]);
});
