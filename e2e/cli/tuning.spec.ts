import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { QUICK, test } from "./optiscope.ts";

test("two shards of a sweep, trained in a browser elsewhere, merge to the unsharded sweep @slow", async ({ cli }) => {
  cli.write("config.json", { ...QUICK, runs: [{ method: "adamw" }, { method: "sgd" }] });
  const sweep = ["sweep", "config.json", "--points", "2", "--budget", "3", "--tuning-seed", "0"];
  const whole = await cli.json(...sweep, "--tuned", "tuned.json");
  expect(whole.trials.map(({ seed }) => seed)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(cli.read("tuned.json").runs.map(({ options }) => options.lr)).toEqual(whole.curves.map(({ best }) => best));

  const address = await cli.start(["browser"]).printed(/ws:\S+/);
  const withoutBrowser = { CHROME_PATH: cli.path("no-chrome") };
  for (const index of [1, 2]) {
    const args = [...sweep, "--shard", `${index}/2`, "--out", `${index}.json`, "--connect", address];
    const { code, stderr } = await cli.start(args, withoutBrowser).ended;
    expect(code, stderr).toBe(0);
  }
  expect(await cli.json("merge", "2.json", "1.json", "--out", "all.json")).toEqual(whole);
  // Nothing is left to train, so no browser is needed.
  expect((await cli.start([...sweep, "--out", "all.json"], withoutBrowser).ended).code).toBe(0);
});

test("a killed ladder goes on from its file, and reports the losses that run gives its tuned rungs @slow", async ({
  cli,
}) => {
  cli.write("own.txt", "A ladder's trials read the experiment's own text. ".repeat(20));
  cli.write("config.json", { ...QUICK, data: { file: "own.txt" } });
  const ladder = [
    "ladder",
    "config.json",
    "--option",
    "beta1",
    "--values",
    "0.9",
    "0.5",
    "--points",
    "2",
    "--budget",
    "3",
  ];
  const first = cli.start([...ladder, "--out", "ladder.json"]);
  expect(await first.printed(/To train: .*/)).toBe("To train: 6 to 8 trials of 8 steps.");
  await expect.poll(() => cli.read("ladder.json"), { timeout: 120_000, intervals: [20] }).toBeDefined();
  first.child.kill("SIGKILL");
  await first.ended;
  const kept = cli.read("ladder.json").sweep.trials.length;

  const { code, stdout, stderr } = await cli.run("ladder", "ladder.json", "--tuned", "tuned.json", "--csv", "out.csv");
  expect(code, stderr).toBe(0);
  expect(stderr).toContain(`Going on from the ${kept} trials`);
  expect(stdout).toMatch(/AdamW +0.5 +\d\.\d{3} .* 3\n.*tuned on seed 0.*budget of 3 values ended/s);
  expect(readFileSync(cli.path("out.csv"), "utf8")).toContain("AdamW,adamw,1,finished,beta1,0.9,reported,");

  const { points } = await cli.json("merge", "ladder.json");
  const { runs } = await cli.json("run", "tuned.json");
  expect(points.map(({ valLoss, optimizerState }) => [valLoss.mean, optimizerState])).toEqual(
    runs.map(({ valLoss, memory }) => [valLoss, memory.optimizerState]),
  );
});
