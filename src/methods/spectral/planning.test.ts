import { expect, test } from "vitest";
import { smallSetup } from "../../../tests/support/setups.ts";
import { Ledger } from "../../gpu/ledger.ts";
import { planRun } from "../../training/step/memory-plan.ts";
import { RunPrograms } from "../../training/step/run-programs.ts";

test.each([
  ["numuon", { oversample: 1 }],
  ["numuon", { oversample: 1, warmStart: false }],
  ["numuon", { oversample: 1, rankStart: 0.1, rankEnd: 1 }],
  ["soap", { interval: 7 }],
  ["conda", { interval: 7 }],
])("the plan of %s with %o finds the memory of the whole run", (method, options) => {
  const setup = smallSetup(method, { options, training: { steps: 30 } });
  const [programs, ledger] = [new RunPrograms(setup, "hardware"), new Ledger()];
  for (let t = 1; t <= 30; t++) ledger.enter(programs.steps.at(t));
  expect(planRun(setup, "hardware")).toMatchObject({ memory: ledger.memory, stateElements: ledger.stateElements });
});
