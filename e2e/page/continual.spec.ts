import { expect } from "@playwright/test";
import { QUICK, test } from "./app.ts";

test("a continual run draws its grid of texts, with the figures of its results @slow", async ({ app, page }) => {
  await app.race({ ...QUICK, runs: [{ method: "Continual, exact SGD", options: { taskSteps: 3 } }] });
  const { tasks, accuracy, loss, acc } = (await app.results()).runs[0].continual;
  expect(tasks).toHaveLength(3);
  const panel = app.panel("Continual learning");
  const expectGrid = async (grid, format) => {
    const cells = grid.flatMap((row) => tasks.map((_, i) => (i in row ? new RegExp(`^${format(row[i])}`) : "")));
    await expect(panel.getByRole("cell")).toHaveText(cells);
  };
  const percent = (share) => (100 * share).toFixed(1);
  await expect(panel.getByRole("rowheader")).toContainText(tasks);
  await expectGrid(accuracy, percent);
  await expect(panel.getByRole("definition").first()).toHaveText(percent(acc));
  await app.expectAccessible();

  await panel.getByRole("radio", { name: "Loss" }).check({ force: true });
  await expectGrid(loss, (value) => value.toFixed(3));
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 390, height: 900 });
  await app.expectAccessible();
  await expect.poll(() => panel.evaluate((element) => element.getBoundingClientRect().right)).toBeLessThanOrEqual(390);
});
