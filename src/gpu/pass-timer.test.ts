import { expect, test } from "vitest";
import { persistent } from "../ops/tensor/tensor.ts";
import { PassTimer } from "./pass-timer.ts";
import { recordProgram } from "./program.ts";
import { recording } from "./recording.ts";

function read(parts, microseconds) {
  const timer = new PassTimer({});
  for (const part of parts) timer.writes(part);
  return timer.read(BigUint64Array.from(microseconds, (time) => BigInt(1000 * time)).buffer);
}

test("passes add up by part, without the gaps between them, and broken timestamps give nothing", () => {
  const parts = ["model", "update", "model", "update"];
  expect(read(parts, [500, 1500, 1500, 1500, 9000, 11000, 11000, 11500])).toEqual({ model: 3, update: 0.5, probes: 0 });
  expect(read(parts, [500, 1500, 1500, 1400, 9000, 11000, 11000, 11500])).toBeUndefined();
  expect(read(parts, [500, 1500, 0, 1500, 9000, 11000, 11000, 11500])).toBeUndefined();
  expect(read(parts, [])).toBeUndefined();
});

test("entering a part cuts no fused kernel, which stays in the part where it began", () => {
  const [a, b, c] = [4, 4, 8].map((size, i) => persistent(`${i}`, "weights", [1, 1, size]));
  const { parts } = recordProgram("software", 0, () => {
    recording().enter("model");
    a.assign(1);
    recording().enter("update");
    b.assign(2);
    c.assign(3);
  });
  expect(parts).toEqual(["model", "update"]);
});
