import { expect } from "@playwright/test";
import { numbers, test } from "./app.ts";

test("one control turns the first race into fine-tuning, which loads the base model only when it starts @slow", async ({
  app,
  page,
  cli,
}) => {
  const fetched = [];
  page.context().on("request", (request) => fetched.push(request.url()));
  await page.goto("./");
  await expect(app.state).toHaveText("Ready");
  expect((await app.config()).training.outer).toBe("shared");
  await expect(app.standings.getByRole("rowheader", { name: /AdamW/ })).toHaveCount(1);

  await page.getByRole("radio", { name: "Fine-tuning" }).click({ force: true });
  await expect(app.standings).toContainText("From scratch");
  expect(await app.config()).toMatchObject({
    start: { model: "base" },
    data: { task: "rhythm" },
    training: { outer: "frozen" },
  });
  for (const label of ["AdamW", "BAdam", "Adafactor", "SubTrack++", "From scratch"]) {
    await page.getByRole("button", { name: `Remove ${label}`, exact: true }).dispatchEvent("click");
  }
  await app.section("Training");
  await app.type("Steps", "2");
  expect(fetched.filter((url) => /assets\/model-/.test(url))).toEqual([]);
  await app.race();
  expect(fetched.filter((url) => /assets\/model-/.test(url))).not.toEqual([]);

  const results = await app.results();
  const [lora] = results.runs;
  await expect(app.lines("Accuracy")).toHaveCount(1);
  await expect(app.standings).toContainText(`${(100 * lora.accuracy).toFixed(1)}%`);
  await expect(app.panel("Forgetting")).toContainText(lora.forgetting[0].after.toFixed(3));
  const answers = app.panel("What each model answers");
  await answers.scrollIntoViewIfNeeded();
  await expect(answers.getByRole("row")).toHaveCount(6);
  await app.type("Your prompt", "banana");
  await expect(answers.getByRole("row", { name: /banana/ })).toBeVisible();
  await app.expectAccessible();
  const link = page.url();

  await page.getByRole("link", { name: "Inspect" }).click();
  await expect(app.lines("W − W₀ spectrum")).toHaveCount(1);
  await expect(app.lines("Weight spectrum")).toHaveCount(1, { timeout: 200_000 });
  expect(numbers(await cli.json("run", link))).toEqual(numbers(results));
});
