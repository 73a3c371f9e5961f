import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { expect } from "@playwright/test";
import { numbers, QUICK, test } from "../page/app.ts";

const MEBIBYTES = 190;
const PATIENCE = { timeout: 400_000 };

/** Writes numbered lines that are not all Latin-1, as few real texts are. Returns how many characters they have. */
function writeText(path) {
  const lines = Array.from({ length: 2 ** 14 }, (_, i) => `${i} Call me Ishmaël — the whale, the whale.`.padEnd(60));
  const block = lines.map((line) => `${line}\n`).join("");
  const bytes = Buffer.from(block);
  expect(bytes).toHaveLength(2 ** 20);
  const file = openSync(path, "w");
  for (let i = 0; i < MEBIBYTES; i++) writeSync(file, bytes);
  closeSync(file);
  return MEBIBYTES * block.length;
}

test("a text of 190 MiB trains alike in the page and headless, and the history keeps it", async ({
  app,
  page,
  cli,
}) => {
  test.setTimeout(1_200_000);
  const path = cli.path("large.txt");
  const characters = writeText(path);
  try {
    await app.open(QUICK);
    await app.pick(path);
    await expect(app.button("Use this text")).toBeEnabled(PATIENCE);
    await app.button("Use this text").click();
    await app.button("Start").click();
    await expect(app.state).toHaveText("Finished", PATIENCE);
    const results = await app.results();
    expect(results.data.tokens).toBe(characters);
    await app.history();
    await expect(page.getByText("is not being saved")).toHaveCount(0);
    await page.reload();
    await expect(app.button("Start")).toBeEnabled();

    expect(numbers(await cli.json("run", page.url()))).toEqual(numbers(results));
  } finally {
    rmSync(path);
  }
});
