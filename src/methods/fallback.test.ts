import { expect, test, vi } from "vitest";
import { smallSetup } from "../../tests/support/setups.ts";
import { RunPrograms } from "../training/step/run-programs.ts";
import { adamwUpdate } from "./elementwise/adamw.ts";
import type { RuleContext } from "./method.ts";
import { METHODS } from "./registry.ts";

vi.mock("./elementwise/adamw.ts", { spy: true });

/** Unlike each other and any default, so that a setting shows where it came from. */
const GIVEN = { lr: 0.5, fallbackLr: 0.25, beta1: 0.7, beta2: 0.8, eps: 1e-3, weightDecay: 0.125 };
const SHARED = { lr: 0.5, beta1: 0.7, beta2: 0.8, eps: 1e-3, weightDecay: 0 };
const USUAL = { lr: 0.5, beta1: 0.9, beta2: 0.999, eps: 1e-8, weightDecay: 0 };
const OWN_RATE = { ...USUAL, lr: 0.25 };

/** A method, the AdamW of its head and gains, its further options, and the AdamW of its embedding if that differs. */
const FALLBACKS = [
  ["sron", USUAL],
  ["muon", OWN_RATE],
  ["low-rank-muon", OWN_RATE],
  ["numuon", USUAL, {}, { ...USUAL, lr: 0.25 }],
  ["rmnp", OWN_RATE],
  ["soap", SHARED],
  ["galore", SHARED],
  ["fira", SHARED],
  ["apollo", SHARED],
  ["adarankgrad", SHARED],
  ["ori", SHARED],
  ["subtrack", SHARED],
  ["badam", SHARED, { outer: "always" }],
  ["lisa", SHARED],
  ["misa", SHARED],
  ["low-rank", SHARED],
  ["sltrain", SHARED],
  ["lora", SHARED],
  ["gradnormlorp", OWN_RATE],
  ["compact", SHARED],
  ["prac", OWN_RATE, { optimizer: "muon" }],
];

function programsOf(method, options = {}) {
  return new RunPrograms(
    smallSetup(method, { options: { ...GIVEN, ...options }, model: { tiedHead: false } }),
    "software",
  );
}

test.each(FALLBACKS)("%s gives what it leaves out to an AdamW with %j", (method, settings, options, embedding) => {
  vi.mocked(adamwUpdate).mockClear();
  programsOf(method, options);
  const calls = vi.mocked(adamwUpdate).mock.calls;
  const byRole = Object.fromEntries(calls.map(([context, given]) => [(context as RuleContext).unit.stack.role, given]));
  expect(byRole).toMatchObject({ embedding: embedding ?? settings, head: settings, gain: settings });
});

test("every other method takes its embedding itself", () => {
  for (const { id } of METHODS.filter(({ id }) => !FALLBACKS.some(([listed]) => listed === id))) {
    const { optimizer, forms } = programsOf(id).recorder;
    const stack = [...forms.keys()].find(({ role }) => role === "embedding");
    expect(optimizer.takes({ stack } as RuleContext["unit"]), id).toBe(true);
  }
});
