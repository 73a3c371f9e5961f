import { expect } from "@playwright/test";
import { QUICK, test } from "./app.ts";

const RUNS = { ...QUICK, runs: [{ method: "adamw" }, { method: "galore", options: { rank: 2 } }] };

test("Inspect draws a race's spectra, ranks, probes and compression, and changes no loss", async ({ app, page }) => {
  await app.race(RUNS);
  const plain = await app.results();
  expect(plain.runs[1].spectra ?? plain.runs[1].probes).toBeUndefined();

  await page.getByRole("link", { name: "Inspect" }).click();
  await expect(app.lines("Stable rank of the weight")).toHaveCount(2);
  await expect(app.lines("Weight spectrum")).toHaveCount(2, { timeout: 200_000 });
  await expect(app.panel("Weight: rank and condition").getByRole("row")).toHaveCount(3);
  await expect(page.getByText("Off: spectra of gradients and updates; probes.")).toBeVisible();
  for (const chart of ["Update spectrum", "Captured energy", "Whitened SVD"])
    await expect(app.panel(chart)).toHaveCount(0);
  await app.expectAccessible();
  await app.follow("Race");
  const onDemand = await app.results();
  await app.follow("Inspect");

  await app.button("Race with them on").click();
  await expect(app.lines("Update spectrum")).toHaveCount(2, { timeout: 200_000 });
  await app.finished();
  for (const chart of ["Weight spectrum", "Gradient spectrum", "Entropy rank", "Log condition number"]) {
    await expect(app.lines(chart)).toHaveCount(2);
  }
  await expect(app.lines("Captured energy")).toHaveCount(1);
  await expect(app.lines("Diagonal dominance, mean")).toHaveCount(2);

  await app.button(/^layer 0, down/).press("Enter");
  await page.getByRole("radio", { name: "One run over time" }).check({ force: true });
  await expect(app.panel("Weight spectrum")).toContainText("AdamW, layer 0, down");
  await expect(app.lines("Weight spectrum")).toHaveCount(5);

  await app.button("Compress the models").click();
  await expect(app.lines("Whitened SVD")).toHaveCount(2, { timeout: 200_000 });
  await app.expectAccessible();

  await page.getByRole("link", { name: "Race", exact: true }).click();
  const { runs } = await app.results();
  expect(runs.map(({ series }) => series.trainLoss)).toEqual(plain.runs.map(({ series }) => series.trainLoss));
  expect(runs.map(({ memory }) => memory)).toEqual(plain.runs.map(({ memory }) => memory));
  for (const [name, history] of Object.entries(runs[1].spectra.weight)) {
    expect(onDemand.runs[1].spectra.weight[name]).toEqual(history.slice(-1));
  }
  expect(runs[1].compression.truncated[0]).toBe(runs[1].valLoss);
});
