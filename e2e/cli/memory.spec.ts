import { expect } from "@playwright/test";
import { QUICK, test } from "./optiscope.ts";

const RUNS = [{ method: "adamw" }, { method: "muon", precision: { state: "fp8", activations: "fp8" } }];

test("memory gives what run then reports, on a user's text and from a saved model @slow", async ({ cli }) => {
  cli.write("notes.txt", "Größe und Maß, 漢字. ".repeat(40));
  cli.write("own.json", { ...QUICK, data: { file: "notes.txt" }, runs: RUNS });
  // The built-in text adds characters to the saved model's alphabet.
  cli.write("onward.json", { training: QUICK.training, start: { folder: "models/0" }, runs: QUICK.runs });
  for (const [config, ...flags] of [["own.json", "--export", "models"], ["onward.json"]]) {
    const { runs } = await cli.json("run", config, ...flags);
    expect(await cli.json("memory", config)).toEqual(
      runs.map(({ label, method, memory }) => ({ label, method, memory })),
    );
  }
});

test("memory plans LLaMA 7B against a GPU, with no browser", async ({ cli }) => {
  cli.write("big.json", { preset: "llama-7b", runs: [{ method: "adamw" }, { method: "adafactor" }] });
  const rows = await cli.json("memory", "big.json", "--two-bytes", "--gpu", "40GB");
  expect(rows.map(({ memory, fits }) => [memory.weights, fits])).toEqual([
    [2 * 6_738_415_616, false],
    [2 * 6_738_415_616, true],
  ]);

  const { code, stdout } = await cli.start(["memory", "big.json", "--gpu", "80"], { CHROME_PATH: cli.path("none") })
    .ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/AdamW +25\.1 GiB +25\.1 GiB +50\.2 GiB .* over\nAdafactor .* fits\n\nThis is a calculation/);
  expect(await cli.run("memory", "big.json", "--gpu", "lots")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--gpu takes a size/),
  });
});
