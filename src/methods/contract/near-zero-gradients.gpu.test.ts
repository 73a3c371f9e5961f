import { describe, expect, test } from "vitest";
import { testGpu } from "../../../tests/support/gpu.ts";
import { EACH_METHOD } from "../../../tests/support/suites.ts";
import { changesOf, noiseCase } from "../../../tests/support/synthetic-cases.ts";
import { replayMethodCase } from "../../training/replay/method-case.ts";

const STEPS = 10;
const SIZES = [1e-20, 1e-12, 1e-8, 1e-6, 1e-4];
/** The steps whose gradients are near zero. All others are ordinary. */
const ORDERS = { "at the start": [1, 2], "between ordinary ones": [5, 6] };

/** How far each step after the first moves the weights. */
async function stepLengths(json, options = {}) {
  const replay = await replayMethodCase(await testGpu(), { ...json, options: { ...json.options, ...options } });
  return changesOf(replay).map((change) => Math.hypot(...change));
}

async function expectRecovery(method, small, options = {}) {
  const lengthsWith = async (size) =>
    stepLengths(await noiseCase(method, STEPS, (t) => (small.includes(t) ? size : 1)), options);
  const ordinary = await lengthsWith(1);
  for (const size of SIZES) {
    const lengths = await lengthsWith(size);
    const [late, usual] = [lengths, ordinary].map((each) => Math.hypot(...each.slice(-3)));
    expect(late / usual, `the last steps, after ${size}`).toBeGreaterThan(0.7);
    expect(Math.max(...lengths) / Math.max(...ordinary), `the longest step, after ${size}`).toBeLessThan(4);
  }
}

describe.each(Object.entries(ORDERS))("after near-zero gradients %s", (_, small) => {
  test.each(EACH_METHOD)("[%s] neither stalls nor leaps", (id) => expectRecovery(id, small));

  // Momentum hides a dip from the limiter. A small scale leaves the remainder, which is what is limited, most of the update.
  test.each([
    ["apollo", { beta1: 0 }],
    ["fira", { beta1: 0, scale: 0.01 }],
    ["subtrack", { beta1: 0, scale: 0.01 }],
    ["fira", { scale: 0.01 }],
  ])("the limiter of [%s] with %j lets go", (id, options) => expectRecovery(id, small, options));
});

test("the limiter still holds back a spike among ordinary gradients", async () => {
  const json = await noiseCase("apollo", 16, (t) => (t === 16 ? 1000 : 1));
  const growth = async (limiter) => {
    const [before, spike] = (await stepLengths(json, { limiter })).slice(-2);
    return spike / before;
  };
  expect(await growth(0)).toBeGreaterThan(1.3);
  // The bias correction, which comes after the limiter, grows a little too.
  expect(await growth(1.01)).toBeLessThan(1.03);
});
