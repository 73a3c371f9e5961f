import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "@playwright/test";
import { unzipSync } from "fflate";
import { QUICK, test } from "./app.ts";

test("a model's folder is picked as a trainer leaves it, and is kept when its files go", async ({
  app,
  page,
}, info) => {
  await app.race(QUICK);
  const [trained] = (await app.results()).runs;
  const files = unzipSync(await app.download("Model of AdamW", /^Download/));
  const writeModel = (folder) => {
    mkdirSync(folder, { recursive: true });
    for (const [path, bytes] of Object.entries(files)) writeFileSync(join(folder, basename(path)), bytes);
  };
  const pickFolder = (folder) => app.pick(folder, () => app.choose(/^Start from a trained model/, /folder/));
  await app.section("Model");

  const runs = info.outputPath("runs");
  for (const name of ["a", "b"]) writeModel(join(runs, name));
  await pickFolder(runs);
  await expect(page.getByRole("alert")).toContainText("Choose one model's folder");
  rmSync(join(runs, "a", "model.safetensors"));
  await pickFolder(join(runs, "a"));
  await expect(page.getByRole("alert")).toContainText("model.safetensors");

  const folder = info.outputPath("my-model");
  writeModel(folder);
  writeFileSync(join(folder, "README.md"), "# My model");
  cpSync(join(runs, "b"), join(folder, "checkpoint-4"), { recursive: true });
  await pickFolder(folder);
  await expect(page.getByText("Every run now starts from my-model")).toBeVisible();
  rmSync(folder, { recursive: true });
  await app.race();
  const [tuned] = (await app.results()).runs;
  expect(tuned.series.trainLoss[0][1]).toBeLessThan(trained.series.trainLoss[0][1] - 0.05);

  await app.history();
  await page.reload();
  await expect(app.button("Start")).toBeEnabled();
});
