import { defineConfig } from "@playwright/test";
import { CHROME_FLAGS, findChrome } from "./src/cli/chrome.ts";

/** These scripts have just built. Started in any other way, Playwright builds first. */
const built = ["test", "test:slow"].includes(process.env.npm_lifecycle_event ?? "");

export default defineConfig({
  // A software adapter takes every core, so tests side by side only slow each other down.
  workers: 1,
  // Lets --shard split the tests of one file.
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  timeout: 600_000,
  expect: { timeout: 60_000 },
  use: { launchOptions: { executablePath: findChrome(), args: CHROME_FLAGS } },
  // The tests always see a fresh production build, on a free port that becomes their baseURL.
  webServer: {
    command: `${built ? "" : "npm run build && "}node dist/cli/optiscope.js serve --port 0`,
    wait: { stdout: /(?<playwright_test_base_url>http:\/\/localhost:\d+\/)/ },
    timeout: 300_000,
  },
  projects: [
    { name: "page", testDir: "e2e/page" },
    { name: "cli", testDir: "e2e/cli" },
    { name: "regression", testDir: "e2e/regression" },
    { name: "package", testDir: "e2e/package" },
    // The slow suite is whatever has @slow in its title, or here in its project's name.
    { name: "@slow", testDir: "e2e/slow" },
  ],
});
