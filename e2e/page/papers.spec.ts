import { readdirSync, readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { QUICK, test } from "./app.ts";

const record = (name) => JSON.parse(readFileSync(`public/records/${name}`, "utf8"));
const FINDINGS = record("findings.json");

test("without WebGPU, the claims lead to each paper's own address and its recorded curves", async ({ app, page }) => {
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.goto("./?view=papers");
  const claims = app.panel("The claims").getByRole("listitem");
  await expect(claims).toHaveCount(19);
  await expect(claims.first()).toBeInViewport();
  const marks = await claims.evaluateAll((rows) =>
    rows.map((row) => [...row.querySelectorAll("[data-verdict]")].map((mark) => mark.dataset.verdict).sort()),
  );
  expect(marks).toEqual(FINDINGS.map(({ comparisons }) => comparisons.map(({ verdict }) => verdict).sort()));

  await app.follow("SRON");
  await expect(page).toHaveURL(/\?view=papers&paper=sron/);
  await page.reload();
  await expect(page.getByRole("region", { name: /^Validation loss/ }).locator(".curve-line")).toHaveCount(
    record("sron.results.json").config.runs.length,
  );
  const [{ difference }] = FINDINGS.find(({ id }) => id === "sron").comparisons;
  await expect(page.getByRole("listitem").filter({ hasText: "than AdamW in loss" })).toContainText(
    Math.abs(difference).toFixed(3),
  );
  await expect(app.button("Run it yourself: Pretraining")).toBeDisabled();
  await expect(app.panel("Memory at the paper's size").getByRole("cell").last()).toHaveText(/^[\d.]+ G/);
  await app.expectAccessible();

  await page.goBack();
  await expect(claims).toHaveCount(19);
  await page.goto("./?view=papers&paper=<b>");
  await expect(page.getByText('There is no paper named "<b>"')).toBeVisible();
});

test("a paper's race starts at its recorded rates, and the cards add and race methods @slow", async ({ app, page }) => {
  await app.open(QUICK);
  await app.follow("Papers");
  await expect(app.panel("Rules in PyTorch").getByRole("article")).toHaveCount(readdirSync("rules/gallery").length);
  await app.expectAccessible();
  await app.follow("Adafactor");
  const card = page.getByRole("article", { name: "Adafactor" });
  await expect(card.locator(".formula-line:has(.katex)")).toHaveCount(3);
  await card.getByText("Where we depart").press("Enter");
  await expect(card.getByText("Weight decay is not in the paper")).toBeVisible();
  await app.button("Add Adafactor").click();
  await expect(app.standings.getByRole("rowheader")).toHaveText(["AdamW", "Adafactor"]);

  await page.goBack();
  await app.button("Run it yourself: Pretraining").click();
  await expect(page.getByText(/Watch: /)).toBeVisible();
  const { config } = record("adafactor.results.json");
  await expect(app.lines("Loss")).toHaveCount(config.runs.length, { timeout: 200_000 });
  const live = await app.config();
  expect([live.training, live.runs.map(({ options }) => options)]).toEqual([
    config.training,
    config.runs.map(({ options }) => options),
  ]);

  await app.follow("Papers");
  await app.button("Race it: NorMuon").click();
  await expect(app.standings.getByRole("rowheader")).toHaveText(["AdamW", "Muon", "NorMuon"]);
  await app.follow("Papers");
  await page.getByRole("article", { name: "Muon", exact: true }).getByText("Its default form in PyTorch").click();
  await app.button("Edit a copy of Muon").click();
  await expect(page.getByRole("textbox", { name: "The rule's code" })).toContainText("import torch");
});
