import { expect } from "@playwright/test";
import { QUICK, test } from "../cli/optiscope.ts";

test("check holds a file to its bits, and to the loose bound once the kernels have changed", async ({ cli }) => {
  const runs = [
    { method: "adamw", precision: { state: "bf16", rounding: "stochastic" } },
    // With no state to round, it must not be blamed for rounding that does nothing.
    { method: "sgd", options: { momentum: 0 }, precision: { state: "bf16", rounding: "stochastic" } },
  ];
  cli.write("config.json", { ...QUICK, diagnostics: { probes: true }, runs });
  const results = await cli.json("run", "config.json");
  expect(results.adapter).toMatchObject({ browser: expect.stringMatching(/^Chromium \d+(\.\d+){3}$/) });

  const nearest = structuredClone(results);
  nearest.config.runs[0].precision.rounding = "nearest";
  cli.write("nearest.json", nearest);
  const off = await cli.run("check", "nearest.json");
  expect(off).toMatchObject({ code: 1, stdout: expect.stringMatching(/trainLoss at step .*exact/) });

  results.adapter.fingerprint = "earlier";
  results.runs[0].valLoss += 1e-5;
  cli.write("earlier.json", results);
  const loose = { bound: "loose", reason: expect.stringMatching(/kernels' code has changed/) };
  expect(await cli.json("check", "earlier.json")).toMatchObject({ passed: true, bounds: [loose, loose] });
});

test("check passes a file of the first release, with every diagnostic", async ({ cli }) => {
  const { code, stdout } = await cli.run("check", `${process.cwd()}/tests/samples/results-v1-diagnostics.json`);
  expect(code, stdout).toBe(0);
});
