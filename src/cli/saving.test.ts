import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkpointBytes, snapshot } from "./browser/race.ts";
import { Saver } from "./saving.ts";

vi.mock("./browser/race.ts");

test("results and a checkpoint are saved as training goes on, and a finished race leaves only its results", async () => {
  const folder = mkdtempSync(join(tmpdir(), "optiscope-"));
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => {
    vi.useRealTimers();
    rmSync(folder, { recursive: true });
  });
  const saver = new Saver({}, join(folder, "out.json"));
  const saved = () =>
    Object.fromEntries(
      readdirSync(folder).map((name) => [name, JSON.parse(readFileSync(join(folder, name), "utf8")).runs[0].steps]),
    );
  const trainTo = async (steps, seconds) => {
    const results = { runs: [{ status: "stopped", steps }] };
    vi.mocked(snapshot).mockResolvedValue(results);
    vi.mocked(checkpointBytes).mockReturnValue(JSON.stringify(results));
    vi.advanceTimersByTime(1000 * seconds);
    await saver.keepUp();
    return saved();
  };

  expect(await trainTo(1, 0)).toEqual({ "out.json": 1 });
  expect(await trainTo(2, 2)).toEqual({ "out.json": 2 });
  expect(await trainTo(3, 13)).toEqual({ "out.json": 3, "out.json.checkpoint": 3 });
  expect(await trainTo(4, 2)).toEqual({ "out.json": 4, "out.json.checkpoint": 3 });
  expect(await trainTo(5, 13)).toEqual({ "out.json": 5, "out.json.checkpoint": 5 });
  await saver.finish({ runs: [{ status: "finished", steps: 6 }] });
  expect(saved()).toEqual({ "out.json": 6 });
});
