import { expect } from "@playwright/test";
import { drawnResults, file, test } from "./app.ts";

const RUNS = [
  { method: "adamw", label: "AdamW" },
  { method: "muon", label: "<b>Muon</b>" },
  { method: "sgd", label: "=1+1" },
];
const GAPS = [
  [0, 0, 0],
  [-0.2, -0.21, -0.19],
  [0.05, -0.04, 0.01],
];
const RESULTS = drawnResults(
  { runs: RUNS, seeds: [1, 2, 3] },
  (run, seed, step) => 4 - step / 50 + seed / 100 + GAPS[run][seed - 1],
);

async function show(app, results = RESULTS) {
  await app.page.goto("./");
  await app.pick(file("shared.json", results));
  await expect(app.state).toHaveText("Finished", { timeout: 200_000 });
  await expect(app.lines("Loss")).toHaveCount(results.config.runs.length);
}

const ticks = (app, chart, axis) => app.panel(chart).locator(`.recharts-${axis}Axis-tick-labels text`);

test("a results file is drawn with bands and verdicts, and its labels stay text", async ({ app, page }) => {
  await show(app);
  await expect(page.getByText("shared.json · made up")).toBeVisible();
  await expect(app.panel("Loss").locator(".curve-band")).toHaveCount(3);
  await expect(app.panel("Loss").locator(".curve-marks")).toHaveCount(1);
  const row = (name) => app.standings.getByRole("row", { name });
  await expect(row("<b>Muon</b>")).toContainText(/1\.820 ± 0\.017−0\.200 ± 0\.025better9[01] · 1\.8 s/);
  await expect(row("=1+1")).toContainText("too close to call");
  await expect(app.panel("Standings")).toContainText("it is the baseline to beat");
  await page.getByLabel("Baseline").selectOption("<b>Muon</b>");
  await expect(row("AdamW")).toContainText("worse");

  await expect(app.panel("Memory by category").locator(".recharts-bar-rectangle path")).toHaveCount(12);
  await expect(app.panel("Loss against memory").locator(".curve-dot")).toHaveCount(3);
  await expect(app.lines("Loss against memory")).toHaveAttribute("data-label", "Frontier");

  expect(String(await app.download("File", /as CSV/))).toContain(`"'=1+1"`);
  const svg = String(await app.download("Save Loss as a picture", /SVG/));
  expect(svg).toContain("&lt;b&gt;Muon");
  expect(svg).not.toContain("var(--");
  expect(String((await app.download("Save Loss as a picture", /PNG/)).subarray(1, 4))).toBe("PNG");
});

test("charts share a crosshair and a zoom, and runs highlight and hide", async ({ app, page }) => {
  await show(app);
  const plot = app.panel("Loss").getByRole("application");
  const { x, y, width } = await plot.boundingBox();
  await page.mouse.move(x + width / 2, y + 5);
  await expect(page.locator(".readout")).toContainText(/Step 50.*AdamW3\.020.*refresh2\.820/);
  await expect(page.locator(".crosshair-line")).toHaveCount(3);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.81, y + 5);
  await page.mouse.up();
  await expect(ticks(app, "Stable rank", "x").last()).toHaveText("80");
  await plot.press("Escape");
  await expect(ticks(app, "Stable rank", "x").last()).toHaveText("100");

  await page.getByRole("radio", { name: "Tokens" }).check();
  await expect(ticks(app, "Loss", "x").last()).toHaveText("25K");
  await page.getByRole("radio", { name: "Time" }).check();
  await expect(ticks(app, "Loss", "x").last()).toHaveText("3");
  await page.getByRole("radio", { name: "Step" }).check();
  await app.button("Chart settings").click();
  await page.getByLabel("Logarithmic x axis").check();
  await expect(ticks(app, "Loss", "x")).toHaveText(["1", "2", "5", "10", "20", "50", "100"]);
  await page.keyboard.press("Escape");

  await app.button("Show AdamW in the charts").hover();
  await expect(app.panel("Loss").locator('.curve[opacity="1"] .curve-line')).toHaveAttribute("data-label", "AdamW");
  await app.button("Show AdamW in the charts").click();
  await expect(app.lines("Optimizer memory")).toHaveCount(2);
});

test("the keyboard alone reads a chart, zooms it and edits a run", async ({ app, page }) => {
  await show(app);
  const tabTo = async (target) => {
    for (let presses = 0; presses < 80 && !(await target.evaluate((e) => e === document.activeElement)); presses++) {
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
  };
  await tabTo(page.getByRole("button", { name: /^AdamW lr/ }));
  await page.keyboard.press("Enter");
  await tabTo(page.getByRole("textbox", { name: "Name" }));
  await page.keyboard.type("Typed\n");
  await tabTo(app.panel("Loss").getByRole("application"));
  for (const key of ["Home", "ArrowRight", "+"]) await page.keyboard.press(key);
  await expect(page.locator(".readout")).toContainText(/Step 3.*Typed3\.960/);
  await expect(ticks(app, "Loss", "x").last()).toHaveText("50");
});

test("axe finds nothing and nothing overflows, light and dark, narrow and wide @slow", async ({ app, page }) => {
  await show(app);
  for (const [colorScheme, width] of [
    ["light", 1920],
    ["dark", 390],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await expect(app.panel("Loss against memory")).toBeVisible();
    const overflowing = () =>
      page.locator("html, header, main").evaluateAll((all) => all.filter((e) => e.scrollWidth > e.clientWidth).length);
    await expect.poll(overflowing).toBe(0);
    await app.expectAccessible();
  }
});

test("30 series of 50,000 points are drawn with few, and redrawing them does not grow the heap @slow", async ({
  app,
  page,
  context,
}) => {
  const runs = Array.from({ length: 30 }, (_, run) => ({ method: "adamw", options: { lr: (run + 1) / 1000 } }));
  await show(
    app,
    drawnResults({ runs, steps: 50_000 }, (run, _, step) => run + ((step * 7) % 11)),
  );
  const corners = await app
    .lines("Loss")
    .evaluateAll((lines) => lines.map((l) => l.getAttribute("d").split("L").length));
  expect(Math.max(...corners)).toBeLessThan(300);

  const session = await context.newCDPSession(page);
  const heapAfterZooming = async (times) => {
    for (let i = 0; i < times; i++) {
      await app
        .panel("Loss")
        .getByRole("application")
        .press(i % 2 ? "Escape" : "+");
      await expect(app.button("Zoom out")).toHaveCount(i % 2 ? 0 : 3);
    }
    await session.send("HeapProfiler.collectGarbage");
    return (await session.send("Runtime.getHeapUsage")).usedSize;
  };
  const settled = await heapAfterZooming(4);
  expect((await heapAfterZooming(12)) - settled).toBeLessThan(4e6);
});
