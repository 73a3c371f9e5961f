import type { Browser } from "playwright";
import type { Headless } from "../src/cli/browser/headless.ts";
import { resolveConfig } from "../src/experiment/config/resolve.ts";
import { encodeLink } from "../src/experiment/config/share-link.ts";
import type { Section } from "./report.ts";
import { elapsedMs } from "./timing.ts";

const CONFIG = resolveConfig({
  preset: "nano",
  runs: ["adamw", "muon", "adafactor", "sgd"].map((method) => ({ method })),
});
const PATIENCE = { timeout: 900_000 };

/** One race in the built page, drawing its charts, and the same without it. Each compiles its kernels in a fresh profile. */
export async function pageAgainstHeadless(browser: Browser, site: string): Promise<Section> {
  const bare = await browser.newPage();
  await bare.goto(`${site}headless.html`);
  const api = await bare.evaluateHandle<Headless>("globalThis.optiscope");
  const headless = await elapsedMs(() => api.evaluate(({ client }, config) => client.start(config), CONFIG));
  await bare.close();

  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(encodeLink(CONFIG, site));
  const [start, pause] = ["Start", "Pause"].map((name) => page.getByRole("button", { name, exact: true }));
  await start.waitFor();
  const drawn = await elapsedMs(async () => {
    await start.click();
    await pause.waitFor(PATIENCE);
    await pause.waitFor({ state: "hidden", ...PATIENCE });
  });
  await page.close();
  const columns = ["page", "headless", "page / headless"];
  return { title: "A nano race of four runs, ms", columns, rows: [[drawn, headless, drawn / headless]] };
}
