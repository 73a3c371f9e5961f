import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { test } from "./app.ts";

const answerOf = (page) => page.getByRole("status", { name: "Answer" });
const rowOf = (page, name) =>
  page
    .getByRole("table", { name: "Planned memory" })
    .getByRole("row")
    .filter({ has: page.getByRole("rowheader", { name, exact: true }) });

test("a visitor without WebGPU plans models, GPUs, methods and precisions", async ({ app, page, cli }) => {
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.goto("./");
  await page.getByRole("link", { name: "Will it fit?" }).click();
  await expect(page.getByText("A calculation, not a measurement")).toBeVisible();
  await expect(answerOf(page)).toHaveText(/^\d of \d runs fits? in 16 GiB\.$/);
  await expect(rowOf(page, "AdamW")).toContainText("Too large");
  await expect(rowOf(page, "AdamW, fp8 state")).toContainText("Fits");

  await page.getByText("2 bytes, as in papers").click();
  await expect(rowOf(page, "AdamW")).toContainText(/Fits.*8\.03 GB/);
  await page.getByRole("combobox", { name: "Model" }).selectOption({ label: "LLaMA 7B" });
  await expect(rowOf(page, "AdamW")).toContainText(/Too large.*40\.43 GB/);
  await page.getByRole("combobox", { name: "GPU" }).selectOption("80");
  await expect(rowOf(page, "AdamW")).toContainText("Fits");
  await app.type("Memory, GiB", "2.5");
  await expect(answerOf(page)).toHaveText("No run fits in 2.5 GiB.");

  await app.section("Step");
  await page.getByRole("combobox", { name: "Outer weights" }).selectOption("shared");
  await expect(app.panel("Calculated memory")).toContainText("Shared AdamW's state");
  await page.getByRole("combobox", { name: "Outer weights" }).selectOption("method");

  await app.section("Shape");
  await app.type("Heads", "33");
  await expect(page.getByRole("alert")).toContainText("33 heads do not divide the width");
  await app.type("Layers", "2");
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("custom");
  await app.addRun("Lion");
  await app.expand("Lion");
  await page.getByRole("combobox", { name: "State", exact: true }).selectOption("bf16");
  await expect(rowOf(page, "Lion, bf16 state")).toContainText("GB");

  const [download] = await Promise.all([page.waitForEvent("download"), app.button("Save the config").click()]);
  cli.write("plan.json", readFileSync(await download.path()));
  const { memory } = (await cli.json("memory", "plan.json", "--two-bytes")).at(-1);
  await expect(rowOf(page, "Lion, bf16 state").getByRole("cell").nth(1)).toHaveText(
    `${(memory.peak / 2 ** 30).toFixed(2)} GiB`,
  );

  await page.getByRole("checkbox", { name: "Count workspace" }).uncheck();
  await expect(page.getByRole("columnheader", { name: "Workspace" })).toBeHidden();
  for (const [colorScheme, width] of [
    ["light", 1440],
    ["dark", 390],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await app.expectAccessible();
    await expect.poll(() => page.locator("main").evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0);
  }
});

test("every method is planned at once, and so are the race's runs @slow", async ({ app, page, cli }) => {
  await page.goto("./?view=planner");
  await page.getByRole("combobox", { name: "Model" }).selectOption({ label: "LLaMA 60M" });
  await app.choose("Replace the runs", "Every method");
  await expect(answerOf(page)).toHaveText("Every run fits in 16 GiB.");
  await expect(page.getByRole("rowheader")).toHaveCount((await cli.json("methods")).length);
  await app.choose("Replace the runs", "The runs of the race");
  await expect(page.getByRole("rowheader")).toHaveText([
    "AdamW",
    "Muon",
    "Conda",
    "Adafactor",
    "SubTrack++",
    "Low-rank",
  ]);
});
