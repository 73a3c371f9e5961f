import { expect, test } from "vitest";
import { testGpu } from "../../../tests/support/gpu.ts";
import { smallConfig, TestRace, untimed } from "../../../tests/support/races.ts";

test("a run's step time is split where the adapter has timestamps, which change nothing else", async () => {
  const config = smallConfig([{ method: "adamw" }], { diagnostics: { stableRank: false } });
  const [timed] = await new TestRace().run(config);
  expect(Math.min(timed.modelMs, timed.updateMs)).toBeGreaterThan(0);
  expect(timed.modelMs + timed.updateMs).toBe(timed.stepMs);

  const without = Object.create(await testGpu(), { queries: { value: undefined } });
  const [plain] = await new TestRace(async () => without).run(config);
  expect(Object.keys(plain).filter((key) => key.endsWith("Ms"))).toEqual(["stepMs"]);
  expect(untimed(plain)).toEqual(untimed(timed));
});
