import { expect } from "@playwright/test";
import { QUICK, test, withSteps } from "./app.ts";

/** The runs' names in the browser's storage. Opening the history to look would save them first. */
function storedLabels(page) {
  return page.evaluate(async () => {
    const resultOf = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const db = await resultOf(indexedDB.open("optiscope"));
    const saved = await resultOf(db.transaction("experiments").objectStore("experiments").getAll());
    db.close();
    return saved.flatMap(({ config }) => config.runs.map(({ label }) => label));
  });
}

test("what happens to a finished race is kept: a new name, compression, and an error that was mended", async ({
  app,
  page,
}) => {
  await app.race(QUICK);
  await app.section("Model");
  await app.type("Width", "32768");
  await app.button("Start").click();
  await expect(page.getByRole("alert")).toContainText("cannot start");
  await app.type("Width", "16");
  await expect(page.getByRole("alert")).toHaveCount(0);

  await app.follow("Inspect");
  await app.button("Compress the models").click();
  await expect(app.lines("Whitened SVD")).toHaveCount(1, { timeout: 200_000 });
  await app.follow("Race");
  await app.finished();
  await expect.soft(page.getByRole("alert")).toHaveCount(0);
  await app.history();
  await page.keyboard.press("Escape");
  const before = await app.results();
  await page.reload();
  await app.button("Show its results").click();
  await expect(app.button("Model of AdamW")).toBeEnabled();
  expect(before.runs[0].compression.ratios.length).toBeGreaterThan(1);
  expect.soft((await app.results()).runs).toEqual(before.runs);

  await app.expand("AdamW");
  await app.type("Name", "My best");
  await expect.poll(() => storedLabels(page)).toEqual(["My best"]);
  const [download] = await Promise.all([page.waitForEvent("download"), app.choose("Model of My best", /^Download/)]);
  expect.soft(download.suggestedFilename()).toBe("my-best.zip");
  await expect.soft(await app.history()).toHaveText([/^My best on Moby/]);
});

test("races that found the storage full are each reported, and saved once there is room", async ({ app, page }) => {
  const warning = page.getByText(/storage is full/);
  const raceFor = async (steps) => {
    await app.type("Steps", steps);
    await app.race();
  };
  await app.race(QUICK);
  await app.history();
  await page.keyboard.press("Escape");
  await page.evaluate(() => {
    const { put, delete: remove } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("", "QuotaExceededError");
    };
    IDBObjectStore.prototype.delete = function (key) {
      IDBObjectStore.prototype.put = put;
      return remove.call(this, key);
    };
  });

  await app.section("Training");
  await raceFor("9");
  await expect(warning).toBeVisible();
  await app.button("Dismiss").click();
  await raceFor("10");
  await expect.soft(warning).toBeVisible();
  await app.button("Reset").click();

  await expect(await app.history()).toHaveText([/8 steps/]);
  await app.button(/^Delete /).click();
  await app.button("Delete for good").click();
  await expect(app.saved()).toHaveText([/10 steps/, /9 steps/]);
  await expect(warning).toHaveCount(0);
  await page.reload();
  await (await app.history()).last().getByRole("button", { name: /^Open/ }).click();
  expect((await app.download("Model of AdamW", /^Download/)).length).toBeGreaterThan(10_000);
});

test("a race that was reset goes on from where it was shown", async ({ app, page }) => {
  await app.open(withSteps(QUICK, 50_000));
  await app.button("Start").click();
  await app.passes(0);
  await app.history();
  await page.keyboard.press("Escape");
  await app.passes(await app.done());
  const reached = await app.done();
  await app.button("Reset").click();
  await expect(app.state).toHaveText("Ready");

  await (await app.history()).getByRole("button", { name: /^Open/ }).click();
  await expect(app.state).toHaveText("Paused");
  const shown = await app.done();
  expect(shown).toBeGreaterThanOrEqual(reached);
  const values = await app.progress.evaluateHandle((bar) => {
    const seen = [];
    new MutationObserver(() => seen.push(bar.value)).observe(bar, { attributes: true });
    return seen;
  });
  await app.button("Resume").click();
  await app.passes(shown);
  expect(Math.min(...(await values.jsonValue()))).toBeGreaterThanOrEqual(shown);
});
