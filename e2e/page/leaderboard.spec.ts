import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { QUICK, test } from "./app.ts";

const record = (setting) => JSON.parse(readFileSync(`public/records/leaderboard-${setting}.results.json`, "utf8"));

test("both leaderboards open on their chart and sort, and their rows can be drawn or raced", async ({ app, page }) => {
  await app.open(QUICK);
  await app.follow("Leaderboard");
  await expect(page.getByText("recorded, not live")).toBeVisible();
  await expect(app.panel("Loss against memory")).toBeInViewport();
  const { config, runs } = record("pretraining");
  const table = page.getByRole("table", { name: "Recorded results" });
  await expect(table.getByRole("img", { name: /^lr / })).toHaveCount(config.runs.length);
  for (let press = 0; press < 2; press++) await app.button("Peak memory").click();
  const largest = runs.reduce((a, b) => (b.memory.peak > a.memory.peak ? b : a));
  await expect(table.getByRole("rowheader").first()).toHaveText(largest.label);
  await app.expectAccessible();

  const tick = async (...names) => {
    for (const name of names) await page.getByRole("checkbox", { name, exact: true }).press("Space");
  };
  await tick("SRON", "SGD");
  await expect(app.lines("Loss against learning rate")).toHaveCount(2);
  await app.button("Show their curves").click();
  await expect(app.state).toHaveText("Finished");
  await expect(app.lines("Loss")).toHaveCount(2);

  await app.follow("Leaderboard");
  await page.getByRole("radio", { name: "Fine-tuning" }).check();
  await expect(page).toHaveURL(/setting=fine-tuning/);
  await expect(app.button("Accuracy")).toBeVisible();
  await expect(table.getByRole("rowheader")).toHaveCount(record("fine-tuning").config.runs.length);
  await tick("LoRA", "BAdam");
  await app.button("Race them live").click();
  await expect(app.state).toHaveText("Training");
  await expect(app.standings.getByRole("rowheader")).toHaveText(["LoRA", "BAdam"]);
});
