import { afterEach, describe, expect, test, vi } from "vitest";
import versionOne from "../../../tests/samples/version-1.checkpoint?url";
import { testGpu } from "../../../tests/support/gpu.ts";
import { pauseAt, smallConfig, TestRace, untimed } from "../../../tests/support/races.ts";
import { expectExactResume } from "../../../tests/support/resume.ts";
import { EACH_METHOD, shareOf } from "../../../tests/support/suites.ts";
import { requestGpu } from "../../gpu/device.ts";
import { adamw } from "../../methods/elementwise/adamw.ts";
import { DeviceRun } from "../run/device-run.ts";
import { readCheckpoint } from "./checkpoint.ts";

afterEach(() => vi.restoreAllMocks());

describe.each(EACH_METHOD)("[%s]", (_, method, turn) => {
  test.each(shareOf("quick", [4, 5], turn))("resumes bit for bit from step %i", (cut) =>
    expectExactResume(method, {}, cut),
  );
});

test("AdamW resumes bit for bit with packed state that is rounded stochastically", () =>
  expectExactResume(adamw, { state: "bf16", rounding: "stochastic" }));

async function stepsSubmitted(advance) {
  const submits = await Promise.all(advance.mock.results.map(({ value }) => value));
  return submits.reduce((sum, { steps }) => sum + steps, 0);
}

describe("a race", () => {
  const config = smallConfig([{ method: "adamw" }, { method: "muon" }], { training: { steps: 40 } });

  test("goes on from its checkpoint in another service, and keeps its finished models", async () => {
    const first = new TestRace();
    const paused = pauseAt(first, 15);
    const ended = first.run(config);
    await paused;
    const checkpoint = await first.service.checkpoint();
    first.service.resume();
    const whole = await ended;

    const second = new TestRace();
    const advance = vi.spyOn(DeviceRun.prototype, "advance");
    expect((await second.run(config, { checkpoint })).map(untimed)).toEqual(whole.map(untimed));
    expect(await stepsSubmitted(advance)).toBeLessThanOrEqual(80 - 15 - 10);

    const third = new TestRace();
    await third.run(config, { checkpoint: await second.service.checkpoint() });
    const bytes = async ({ service }) =>
      new Uint8Array(await (await service.exportRun(1))["model.safetensors"].arrayBuffer());
    expect(await bytes(third)).toEqual(await bytes(first));
  });

  const short = smallConfig([{ method: "adamw" }], { diagnostics: { stableRank: false } });

  test("keeps its curves through lost devices, gives up at the third, and goes on from the last checkpoint", async () => {
    const whole = await new TestRace().run(short);
    const devices = [];
    const race = new TestRace(async () => {
      if (devices.length === 3) return testGpu();
      const gpu = await requestGpu({ profile: "software" });
      if (devices.push(gpu.device) > 1) gpu.device.destroy();
      return gpu;
    });
    const starts = [];
    const { advance } = DeviceRun.prototype;
    vi.spyOn(DeviceRun.prototype, "advance").mockImplementation(async function (most) {
      starts.push(this.t);
      const submitted = await advance.call(this, most);
      if (this.t === 3) void race.service.checkpoint();
      // The steps just submitted have yet to be read.
      if (this.t > 6) devices[0].destroy();
      return submitted;
    });

    await expect(race.run(short)).rejects.toThrow(/lost.* 3 times/);
    expect(race.state.notice).toMatch(/goes on from the last checkpoint/);
    expect(race.state.error.kind).toBe("gpu");
    expect(race.state.results.runs[0].series.trainLoss).toEqual(whole[0].series.trainLoss.slice(0, 6));

    starts.length = 0;
    expect((await race.run(short)).map(untimed)).toEqual(whole.map(untimed));
    expect(starts[0]).toBe(3);
  });

  // If this fails, a change has broken users' checkpoints: convert them on reading, under a new version.
  test("goes on from a checkpoint of version 1", async () => {
    const checkpoint = await (await fetch(versionOne)).blob();
    const { config: saved, runs } = (await readCheckpoint(checkpoint)).results;
    const [fresh] = await new TestRace().run(saved);
    const advance = vi.spyOn(DeviceRun.prototype, "advance");
    const [resumed] = await new TestRace().run(saved, { checkpoint });
    expect(await stepsSubmitted(advance)).toBe(12 - runs[0].steps);
    expect(resumed.valLoss).toBeCloseTo(fresh.valLoss, 3);
  });
});
