import { readFileSync } from "node:fs";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { deflateSync, strToU8 } from "fflate";
import { test as base, QUICK } from "../cli/optiscope.ts";
import { watchPolicy } from "./policy-violations.ts";

export { numbers, QUICK } from "../cli/optiscope.ts";

export const TWO_RUNS = { ...QUICK, runs: [{ method: "adamw" }, { method: "muon" }] };
export const withSteps = (config, steps) => ({ ...config, training: { ...config.training, steps } });

/** A version-1 link, written apart from the product's code, which Playwright cannot import for its shaders. */
export function linkTo(config) {
  const payload = Buffer.from(deflateSync(strToU8(JSON.stringify(config)))).toString("base64url");
  const sum = [...payload].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 0x01000193), 0x811c9dc5);
  return `./#v1.${payload}.${(sum >>> 0).toString(16).padStart(8, "0")}`;
}

export const file = (name, content) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content)),
});

/** The page, as a visitor handles it. */
export class App {
  constructor(page) {
    this.page = page;
    this.state = page.getByRole("status", { name: "State of the race" });
    this.progress = page.getByRole("progressbar", { name: "Progress of the race" });
    this.standings = page.getByRole("table", { name: "Standings" });
  }

  button = (name) => this.page.getByRole("button", { name, exact: typeof name === "string" });
  panel = (name) => this.page.getByRole("region", { name, exact: true });
  lines = (chart) => this.panel(chart).locator(".curve-line");
  done = () => this.progress.evaluate((bar) => bar.value);
  section = (title) => this.page.locator("summary", { hasText: title }).first().click();
  expand = (label) => this.page.locator(".run-name", { has: this.page.getByText(label, { exact: true }) }).click();

  async open(config) {
    await this.page.goto(linkTo(config));
    await expect(this.state).toHaveText("Ready");
  }

  saved = () => this.page.getByRole("list", { name: "Saved experiments" }).getByRole("listitem");
  follow = (name) => this.page.getByRole("link", { name, exact: true }).click();
  passes = (share) => expect.poll(this.done, { timeout: 200_000 }).toBeGreaterThan(share);

  /** Opens the history, which first writes all that is due. */
  async history() {
    await this.button("History").click();
    await expect(this.saved().first().or(this.page.getByText("Nothing yet"))).toBeVisible();
    return this.saved();
  }

  finished = () => expect(this.state).toHaveText("Finished", { timeout: 200_000 });

  async race(config) {
    if (config) await this.open(config);
    await this.button("Start").click();
    await this.finished();
  }

  async type(label, text) {
    const field = this.page.getByRole("textbox", { name: label, exact: true });
    await field.fill(text);
    await field.press("Enter");
    return field;
  }

  async addRun(name) {
    await this.button("Add a run").click();
    await this.page.getByRole("option", { name, exact: true }).click();
  }

  async choose(menu, item) {
    await this.button(menu).click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  async download(menu, item) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.choose(menu, item)]);
    return readFileSync(await download.path());
  }

  results = async () => JSON.parse(await this.download("File", /as JSON/));
  config = async () => JSON.parse(await this.download("File", /the config/));

  async pick(files, opening = () => this.choose("File", /^Open/)) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), opening()]);
    await chooser.setFiles(files);
  }

  async expectAccessible() {
    const { violations } = await new AxeBuilder({ page: this.page }).analyze();
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
  }
}

/**
 * `app` is the page; `visitor()` gives another in a browser with nothing stored. An uncaught error fails the test, and
 * so does a violation of the security policy.
 */
export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  violations: async ({}, use) => {
    const violations = [];
    await use(violations);
    expect(violations).toEqual([]);
  },
  context: async ({ context, violations }, use) => {
    await watchPolicy(context, violations);
    await use(context);
  },
  app: async ({ page, context }, use) => {
    const errors = [];
    context.on("weberror", (error) => errors.push(error.error().message));
    await use(new App(page));
    expect(errors).toEqual([]);
  },
  visitor: async ({ browser, violations }, use) => {
    const contexts = [];
    await use(async () => {
      const context = await browser.newContext();
      contexts.push(context);
      await watchPolicy(context, violations);
      return new App(await context.newPage());
    });
    for (const context of contexts) await context.close();
  },
});

/** A results file made up for tests of drawing. `lossAt(run, seed, step)` gives its training and validation loss. */
export function drawnResults({ runs, seeds = [1], steps = 100 }, lossAt) {
  const at = (count, value) =>
    Array.from({ length: count }, (_, i) => ((i + 1) * steps) / count).map((t) => [t, value(t)]);
  return {
    version: 1,
    config: { preset: "nano", training: { steps, seeds }, runs },
    adapter: { vendor: "made", architecture: "up", software: false },
    data: { tokens: 1000, vocabulary: 83 },
    runs: runs.flatMap(({ method, label = method }, run) =>
      seeds.map((seed) => ({
        label,
        method,
        seed,
        status: "finished",
        valLoss: lossAt(run, seed, steps),
        stepMs: 10 * (run + 1),
        dispatchesPerStep: 70,
        memory: {
          weights: 4e4,
          gradients: 4e4,
          optimizerState: 8e4 / (run + 1),
          activations: 1e5,
          workspace: 0,
          peak: 26e4,
        },
        marks: run === 1 ? [{ step: steps / 2, kind: "refresh" }] : [],
        series: {
          trainLoss: at(steps, (t) => lossAt(run, seed, t)),
          valLoss: at(10, (t) => lossAt(run, seed, t)),
          stableRank: at(10, (t) => 0.3 - (0.005 * (run + 1) * t) / steps),
          optimizerState: at(10, () => 8e4 / (run + 1)),
        },
      })),
    ),
  };
}
