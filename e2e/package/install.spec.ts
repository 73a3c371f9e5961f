import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "@playwright/test";
import { siteResponse } from "../../src/cli/site.ts";
import { launch, QUICK } from "../cli/optiscope.ts";

const UNTRACKED = ["node_modules", "dist", ".git", "test-results", "blob-report", "playwright-report"];
const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

// Outside the project, so that nothing can be found in its node_modules.
let root = "";
test.beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), "optiscope-"));
  mkdirSync(join(root, "user"));
  writeFileSync(join(root, "user", "package.json"), "{}");
  writeFileSync(join(root, "user", "config.json"), JSON.stringify(QUICK));
});
test.afterEach(() => rmSync(root, { recursive: true, force: true }));

async function run(cwd, command, ...args) {
  const env = { ...process.env, npm_config_prefer_offline: "true" };
  const { code, stdout, stderr } = await launch(command, args, { cwd, env, shell: process.platform === "win32" }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

async function expectItToWork(request) {
  const cwd = join(root, "user");
  const results = JSON.parse(await run(cwd, "npx", "--no", "optiscope", "run", "config.json", "--json"));
  expect(results.runs[0].status).toBe("finished");
  expect(createRequire(join(cwd, "package.json"))("optiscope/schemas/results.schema.json").title).toBe(
    "Optiscope results",
  );

  const bin = join(cwd, "node_modules/optiscope/dist/cli/optiscope.js");
  const server = launch(process.execPath, [bin, "serve", "--port", "0"], { cwd });
  try {
    expect(await (await request.get(await server.printed(/http:\S+/))).text()).toContain('id="root"');
  } finally {
    server.child.kill();
    await server.ended;
  }
}

test("the tarball installs in an empty folder, and holds only what users need @slow", async ({ request }) => {
  await run(".", "npm", "pack", "--ignore-scripts", "--pack-destination", root);
  await run(
    join(root, "user"),
    "npm",
    ...INSTALL,
    join(
      root,
      readdirSync(root).find((name) => name.endsWith(".tgz")),
    ),
  );
  const shipped = readdirSync(join(root, "user/node_modules/optiscope"));
  expect(["LICENSE", "README.md", "dist", "docs", "package.json"]).toEqual(expect.arrayContaining(shipped));
  await expectItToWork(request);
});

test("a git URL installs in an empty folder @slow", async ({ request }) => {
  const repository = join(root, "repository");
  cpSync(".", repository, { recursive: true, filter: (path) => !UNTRACKED.includes(basename(path)) });
  const git = (...args) =>
    run(
      repository,
      "git",
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@example.org",
      "-c",
      "commit.gpgsign=false",
      ...args,
    );
  await git("init");
  await git("add", ".");
  await git("commit", "-m", "snapshot");
  await run(join(root, "user"), "npm", ...INSTALL, `git+${pathToFileURL(repository)}`);
  await expectItToWork(request);
});

test("the page trains under a static host's sub-path, and asks nothing of any other place", async ({
  page,
  context,
}) => {
  const home = "https://host.invalid/some/where/";
  const strays = [];
  await context.route("**/*", async (route) => {
    const url = route.request().url();
    const response = url.startsWith(home) && (await siteResponse("dist/page", url.slice(home.length - 1)));
    if (response.status !== 200) strays.push(url);
    await (response ? route.fulfill(response) : route.abort());
  });
  writeFileSync(join(root, "config.json"), JSON.stringify(QUICK));
  const link = await run(".", "node", "dist/cli/optiscope.js", "link", join(root, "config.json"), "--base", home);
  await page.goto(link.trim());
  await page.getByRole("button", { name: "Start", exact: true }).click();
  await expect(page.getByText(/finished/i).first()).toBeVisible({ timeout: 120_000 });
  expect(strays).toEqual([]);
});
