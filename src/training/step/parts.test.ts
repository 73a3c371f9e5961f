import { expect, test } from "vitest";
import { smallSetup } from "../../../tests/support/setups.ts";
import { RunPrograms } from "./run-programs.ts";

test("a refresh adds to the update's part of a step, and probes to their own", () => {
  const programs = new RunPrograms(smallSetup("galore", { options: { interval: 2 } }), "software");
  const count = ({ parts }, part) => parts.filter((each) => each === part).length;
  const [refresh, usual, probed] = [programs.steps.at(3), programs.steps.at(4), programs.probedSteps.at(4)];
  expect(usual.parts).toHaveLength(usual.dispatches.length);
  expect(usual.parts.join()).toMatch(/^(model,)+(update,)+update$/);
  expect(count(refresh, "model")).toBe(count(usual, "model"));
  expect(count(refresh, "update")).toBeGreaterThan(count(usual, "update"));
  expect(count(probed, "probes")).toBe(probed.parts.length - usual.parts.length);
});
