import { expect } from "@playwright/test";
import { unzipSync } from "fflate";
import { file, numbers, QUICK, test } from "./app.ts";

const FRENCH = "Le café était fermé, déjà, et l'été s'achevait près de la forêt où nous étions allés.\n".repeat(12);
const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.locator("body").dispatchEvent("drop", { dataTransfer });
}

test("a text in a legacy encoding trains, and its link asks for it and takes it however it is saved", async ({
  app,
  page,
  visitor,
}) => {
  await app.open(QUICK);
  await app.pick(file("été.txt", Buffer.from(FRENCH, "latin1")));
  await expect(page.getByLabel("Encoding")).toContainText("Guessed: windows-1252");
  await page.getByLabel("Encoding").selectOption("windows-1251");
  await expect(page.getByLabel("Preview")).toHaveValue(/^Le cafй/);
  await page.getByLabel("Encoding").selectOption("");
  await expect(page.getByLabel("Preview")).toHaveValue(/^Le café/);
  await app.expectAccessible();
  await app.button("Use this text").click();
  await app.race();
  const results = await app.results();
  expect(results.data.tokens).toBe(FRENCH.length);

  const other = await visitor();
  await other.page.goto(page.url());
  await expect(other.page.getByText("This experiment needs été.txt")).toBeVisible();
  await expect(other.button("Start")).toBeDisabled();
  await other.pick(file("other.txt", `${FRENCH}!`));
  await expect(other.page.getByText("This is not the text of été.txt")).toBeVisible();
  await other.button("Back").click();
  await other.pick(file("copy.txt", utf16(FRENCH)), () => other.button("Choose a file").click());
  await other.button("Use this text").click();
  await other.race();
  expect(numbers(await other.results())).toEqual(numbers(results));

  await page.reload();
  await expect(app.button("Start")).toBeEnabled();
});

test("a table is dropped, a text is pasted, and what is no text is refused", async ({ app, page }) => {
  await app.open(QUICK);
  await drop(page, "notes.csv", `title;body\n${"鯨 🐋;a longer note, with a comma\n".repeat(40)}`);
  await expect(page.getByLabel("Field with the text")).toHaveValue("body");
  await page.getByLabel("Field with the text").selectOption("title");
  await expect(page.getByLabel("Preview")).toHaveValue(/^鯨 🐋\n鯨/);
  await app.button("Use this text").click();
  expect((await app.config()).data).toMatchObject({ file: "notes.csv", field: "title" });

  for (const [content, cause] of [
    ["", /empty/],
    ["%PDF-1.7", /a PDF/],
  ]) {
    await drop(page, "bad.txt", content);
    await expect(page.getByRole("alert")).toContainText(cause);
    await expect(app.button("Use this text")).toBeDisabled();
  }
  await app.button("Back").click();
  await page.getByLabel("Paste a text").fill("Too little.");
  await app.button("Continue").click();
  await expect(page.getByRole("dialog")).toContainText("too short");
});

test("a run downloads as a Hugging Face folder, and that or the run itself starts a new race @slow", async ({
  app,
  page,
  visitor,
}) => {
  await app.race(QUICK);
  const [trained] = (await app.results()).runs;
  const zip = await app.download("Model of AdamW", /^Download/);
  const names = ["config.json", "model.safetensors", "tokenizer.json"].map((name) => `adamw/${name}`);
  expect(Object.keys(unzipSync(zip))).toEqual(expect.arrayContaining(names));

  await app.choose("Model of AdamW", /^Start a new race/);
  await expect(page.getByText("Every run now starts from adamw")).toBeVisible();
  await app.race();
  const tuned = await app.results();
  expect(tuned.runs[0].series.trainLoss[0][1]).toBeLessThan(trained.series.trainLoss[0][1] - 0.05);

  const other = await visitor();
  await other.page.goto(page.url());
  await expect(other.page.getByText("This experiment needs adamw")).toBeVisible();
  await other.pick(file("adamw.zip", zip.subarray(0, 500)));
  await expect(other.page.getByRole("alert")).toContainText("cut off");
  await other.pick(file("adamw.zip", zip));
  await other.race();
  expect(numbers(await other.results())).toEqual(numbers(tuned));
});
