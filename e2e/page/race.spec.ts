import { expect } from "@playwright/test";
import { numbers, QUICK, TWO_RUNS, test, withSteps } from "./app.ts";

test("a race fills three charts, and its link gives the same losses afresh and headless", async ({
  app,
  page,
  context,
  visitor,
  cli,
}) => {
  await app.race(TWO_RUNS);
  for (const chart of ["Loss", "Stable rank", "Optimizer memory"]) await expect(app.lines(chart)).toHaveCount(2);
  const results = await app.results();
  expect(results.runs.map(({ series }) => series.trainLoss.length)).toEqual([8, 8]);
  for (const { valLoss } of results.runs) await expect(app.standings).toContainText(valLoss.toFixed(3));
  await expect(app.standings).toContainText("one seed");

  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await app.button("Copy link").click();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(link).toBe(page.url());

  const other = await visitor();
  await other.page.goto(link);
  await other.race();
  expect(numbers(await other.results())).toEqual(numbers(results));
  expect(numbers(await cli.json("run", link))).toEqual(numbers(results));
});

test("a finished race writes text, and trains only the run that is added", async ({ app, page }) => {
  await app.race(QUICK);
  const [before] = (await app.results()).runs;
  await app.type("Prompt", "Call me ");
  const writing = app.panel("What each model writes");
  await writing.scrollIntoViewIfNeeded();
  await expect(writing.locator("pre")).toHaveText(/^Call me [\s\S]{40,}/);
  const first = await writing.locator("pre").textContent();

  // The race is started again while a model is in the middle of writing.
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const { mapAsync } = GPUBuffer.prototype;
    GPUBuffer.prototype.mapAsync = async function (...args) {
      GPUBuffer.prototype.mapAsync = mapAsync;
      await new Promise((resolve) => Object.assign(globalThis, { goOn: resolve }));
      return mapAsync.apply(this, args);
    };
  });
  await app.button("Write again").click();
  await expect.poll(() => worker.evaluate(() => "goOn" in globalThis)).toBe(true);
  await app.button("Duplicate AdamW").click();
  await app.type("lr", "100000");
  await expect(page.getByText("1 run left to train")).toBeVisible();
  await app.button("Start").click();
  await expect(app.state).toHaveText("Preparing");
  await worker.evaluate(() => globalThis.goOn());
  await app.finished();
  await writing.scrollIntoViewIfNeeded();
  await expect(writing.getByRole("listitem").first()).toHaveText(/Call me [\s\S]{40,}/);
  await expect(writing.locator("pre").first()).not.toHaveText(first);

  const [kept, added] = (await app.results()).runs;
  // Training it again would give the same losses, but not the same time.
  expect(kept.stepMs).toBe(before.stepMs);
  expect(added.status).toBe("diverged");
  await expect(app.standings.getByRole("row", { name: /lr 100000/ })).toContainText("diverged");
  const ticks = await app.panel("Loss").locator(".recharts-yAxis-tick-labels text").allTextContents();
  expect(ticks.length).toBeGreaterThan(1);
  for (const tick of ticks) expect(Number(tick)).toBeLessThan(5);
});

test("a race pauses, resumes and resets, under a wake lock while it trains", async ({ app, page }) => {
  await page.addInitScript(() => {
    window.locks = 0;
    navigator.wakeLock.request = async () => ++window.locks && { release: () => window.locks-- };
  });
  const locks = () => page.evaluate(() => window.locks);
  await app.open(withSteps(TWO_RUNS, 20_000));
  await app.button("Start").click();
  await expect(page.getByText(/step [\d,]+ of 20,000 · .* left/)).toBeVisible({ timeout: 120_000 });
  expect(await locks()).toBe(1);

  await app.button("Pause").click();
  await expect(app.state).toHaveText("Paused");
  await expect(app.panel("Standings")).toContainText("provisional");
  expect(await locks()).toBe(0);
  const stillFor = async (ms) => (await app.done()) === (await page.waitForTimeout(ms).then(app.done));
  await expect.poll(() => stillFor(700)).toBe(true);
  const paused = await app.done();

  await app.button("Resume").click();
  await expect.poll(app.done).toBeGreaterThan(paused);
  await app.button("Reset").click();
  await expect(app.state).toHaveText("Ready");
  await expect(app.lines("Loss")).toHaveCount(0);
});

test("an experiment too large for the device is refused, with what to reduce", async ({ app, page }) => {
  await app.open({ ...QUICK, preset: "llama-7b", model: {} });
  await app.button("Start").click();
  await expect(page.getByRole("alert")).toContainText(/cannot start.*reduce/is);
});
