import { expect } from "@playwright/test";
import { App, drawnResults, numbers, QUICK, test, withSteps } from "./app.ts";

const LONGER = withSteps(QUICK, 600);

async function pauseOnTheWay(app) {
  await app.button("Start").click();
  await app.page.waitForFunction(() => document.querySelector("progress").value > 0, null, { timeout: 120_000 });
  await app.button("Pause").dispatchEvent("click");
  await app.button("History").click();
  await expect(app.saved()).toContainText("% done");
}

test("a reload offers to go on, to the same bits, and two tabs keep their own records @slow", async ({
  app,
  page,
  context,
}) => {
  await app.open(LONGER);
  await pauseOnTheWay(app);

  const second = new App(await context.newPage());
  await second.race(LONGER);
  const unbroken = await second.results();

  await page.reload();
  await app.button("Go on").click();
  await app.finished();
  expect(numbers(await app.results())).toEqual(numbers(unbroken));
  await app.button("History").click();
  await expect(app.saved()).toHaveCount(2);
  await expect(page.getByText("% done")).toHaveCount(0);
});

test("experiments are renamed, compared, reopened with their models, and deleted @slow", async ({ app, page }) => {
  await app.race(QUICK);
  const first = await app.results();
  await app.section("Training");
  await app.type("Steps", "12");
  await app.race();
  await app.button("History").click();
  await expect(app.saved()).toHaveCount(2);
  await page.goto("./");

  await app.button("History").click();
  await app
    .saved()
    .last()
    .getByRole("button", { name: /^Rename/ })
    .click();
  await page.getByRole("textbox", { name: "Name" }).fill("<i>Short</i>");
  await page.keyboard.press("Enter");
  await expect(app.saved().last()).toContainText("<i>Short</i>");
  await app.expectAccessible();
  for (const box of await page.getByRole("checkbox", { name: /^Compare/ }).all()) await box.check();
  await app.button("Compare").click();
  await expect(app.lines("Validation loss")).toHaveCount(2);
  await expect(page.getByRole("dialog")).toContainText(/steps 12.*steps 8/);
  await page.keyboard.press("Escape");

  await app.button("Open <i>Short</i>").click();
  await app.finished();
  expect((await app.results()).runs).toEqual(first.runs);
  expect((await app.download("Model of AdamW", /^Download/)).length).toBeGreaterThan(10_000);

  await app.button("History").click();
  await app.button("Delete <i>Short</i>").click();
  await app.button("Delete for good").click();
  await expect(app.saved()).toHaveText([/12 steps/]);
});

for (const [trouble, script, message] of [
  ["forbidden", "IDBFactory.prototype.open = () => { throw new DOMException('', 'SecurityError') }", /forbids/],
  ["newer", "indexedDB.open('optiscope', 99)", /A newer Optiscope/],
]) {
  test(`a ${trouble} store gets a message, and training goes on`, async ({ app, page }) => {
    await page.addInitScript(script);
    await app.race(QUICK);
    await expect(page.getByText(message)).toBeVisible();
  });
}

test("a version-1 record opens, and a newer one is refused", async ({ app, page }) => {
  await app.open(QUICK);
  await app.button("History").click();
  await expect(page.getByText("Nothing yet")).toBeVisible();
  await page.keyboard.press("Escape");
  await page.evaluate(
    async (results) => {
      const request = indexedDB.open("optiscope");
      await new Promise((resolve) => request.addEventListener("success", resolve));
      const transaction = request.result.transaction(["experiments", "results"], "readwrite");
      const config = { ...results.config, model: { width: 32 }, data: { corpus: "moby-dick" } };
      transaction
        .objectStore("experiments")
        .put({ version: 1, id: "a", name: "Old", savedAt: 1e12, config, progress: 1 });
      transaction.objectStore("experiments").put({ version: 2, id: "b", savedAt: 2e12 });
      const { series } = results.runs[0];
      for (const name in series) series[name] = new Float64Array(series[name].flat());
      transaction.objectStore("results").put(results, "a");
      await new Promise((resolve) => transaction.addEventListener("complete", resolve));
    },
    drawnResults({ runs: [{ method: "sgd" }] }, () => 2.345),
  );
  await app.button("History").click();
  await expect(page.getByText("A newer Optiscope saved 1 experiment")).toBeVisible();
  await app.button("Open Old").click();
  await expect(app.standings).toContainText("2.345");
  await expect(app.lines("Loss")).toHaveCount(1);
});
