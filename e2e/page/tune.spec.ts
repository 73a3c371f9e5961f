import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { file, QUICK, test } from "./app.ts";

test("Tune all warns at the edge, resumes after a reload without training, and applies the winners @slow", async ({
  app,
  page,
  context,
}) => {
  await app.open({ ...QUICK, runs: [{ method: "adamw", options: { lr: 0.0001 } }] });
  const dialog = page.getByRole("dialog", { name: "Tune all" });
  await app.button("Tune all").click();
  await expect(dialog).toContainText("5 of 5 trials", { timeout: 200_000 });
  await expect(dialog.locator(".curve-dot")).toHaveCount(5);
  await expect(dialog).toContainText("best at the highest lr tried, 0.0004");
  await app.expectAccessible();
  const table = await dialog.getByRole("table").textContent();
  const [saved] = await Promise.all([page.waitForEvent("download"), app.button("Download the sweep as JSON").click()]);

  // With no worker, nothing can be trained: whatever shows now was kept.
  await context.route(/\/worker-/, (route) => route.fulfill({ contentType: "text/javascript", body: "" }));
  await page.reload();
  await app.button("Tune all").click();
  await expect(dialog.getByRole("table")).toHaveText(table);
  await app.button("Apply the winners").click();
  expect((await app.config()).runs[0].options.lr).toBe(0.0004);

  await app.pick(file("sweep.json", readFileSync(await saved.path())));
  await expect(dialog.getByRole("table")).toHaveText(table);
});
