import { expect, onTestFinished, test, vi } from "vitest";
import { SaveThrottle } from "./save-throttle.ts";

test("a save is due after the least interval, or twenty times as long as the last took, even if that failed", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const throttle = new SaveThrottle(1000, 100);
  const expectDueIn = (ms) => {
    vi.advanceTimersByTime(ms - 1);
    expect(throttle.due).toBe(false);
    vi.advanceTimersByTime(1);
    expect(throttle.due).toBe(true);
  };
  expectDueIn(100);
  await throttle.run(async () => expect(throttle.due).toBe(false));
  expectDueIn(1000);
  const slowAndFailing = async () => {
    vi.advanceTimersByTime(300);
    throw new Error("Full.");
  };
  await expect(throttle.run(slowAndFailing)).rejects.toThrow("Full.");
  expectDueIn(6000);
});
