import { expect } from "@playwright/test";
import { test } from "./app.ts";

const runsOf = (page) => page.getByRole("list", { name: "Runs" }).locator(".run-label");

test("a run is added by typing and Enter, with its card as a preview and a refusal in sight", async ({ app, page }) => {
  await app.open({ start: { model: "base" }, data: { task: "rhythm" }, runs: [{ method: "adamw" }] });
  const search = page.getByRole("combobox", { name: "Method" });
  const highlighted = page.getByRole("listbox").getByRole("option", { selected: true });
  await app.button("Add a run").click();
  await expect(search).toBeFocused();
  await page.keyboard.press("ArrowDown");
  await expect(highlighted).toHaveText("AdamW, two rates");
  await expect(search).toHaveAttribute("aria-activedescendant", await highlighted.getAttribute("id"));
  await expect(app.panel("Preview")).toContainText("A variant of AdamW");
  await app.expectAccessible();

  // Neither of these adds a run: Enter without a match, and leaving the field.
  await search.fill("no such thing");
  await page.keyboard.press("Enter");
  await expect(page.getByText("No method matches")).toBeVisible();
  await search.fill("shazeer stern");
  await expect(page.getByRole("article", { name: "Adafactor" })).toBeVisible();
  await page.keyboard.press("Tab");
  await expect(app.button("Add Adafactor")).toBeFocused();

  await search.fill("lance continual");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("cannot train on examples");
  await search.clear();
  await page.keyboard.type("galore\n");
  await expect(app.button("Add a run")).toBeFocused();
  await app.addRun("Head only");
  await expect(runsOf(page)).toHaveText(["AdamW", "GaLore", "Head only"]);

  await app.addRun("Write your own");
  await expect(app.button("Add and race")).toBeVisible();
  await expect(page.getByRole("dialog")).toHaveCount(0);
});

test("a question opens its race with a note, and the others stay within reach", async ({ app, page }) => {
  await page.setViewportSize({ width: 1366, height: 650 });
  await page.goto("./");
  await expect(page.getByRole("group", { name: "Or start from a question" })).toBeInViewport({ ratio: 1 });
  await app.button("Can you fine-tune one layer at a time?").click();
  await expect(runsOf(page)).toHaveText(["AdamW", "BAdam", "MISA"]);
  await expect(app.button("Start")).toBeFocused();
  const note = page.getByRole("status").filter({ hasText: "Watch" });
  await expect(note.getByRole("link")).toHaveAttribute("href", "?view=papers&paper=badam");
  for (const chart of ["Loss", "Accuracy", "Optimizer memory"])
    await expect(app.panel(chart)).toBeInViewport({ ratio: 1 });
  await app.expectAccessible();

  await app.choose("Questions", "How low can the rank go?");
  await expect(runsOf(page)).toHaveText(["AdamW", /^GaLore, rank \d+$/, "GaLore, rank 2", "GaLore, rank 1"]);
  await expect(note).toHaveText(/^How low can the rank go\?/);
  await expect(app.panel("Loss")).toContainText("How low can the rank go?");
  await page.goBack();
  await expect(runsOf(page)).toHaveText(["AdamW", "BAdam", "MISA"]);
  await expect(note).toHaveCount(0);
});
