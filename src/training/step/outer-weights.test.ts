import { describe, expect, test } from "vitest";
import { smallSetup } from "../../../tests/support/setups.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { READY_RUNS } from "../../experiment/config/runs.ts";
import { METHODS } from "../../methods/registry.ts";
import { planConfig, planRun } from "./memory-plan.ts";
import { RunPrograms } from "./run-programs.ts";

// An embedding and a head of 12 × 16, and five norms.
const OUTER_BYTES = 4 * (2 * 12 * 16 + 5 * 16);

describe.each(METHODS.map(({ id }) => id))("%s", (id) => {
  const setup = (outer) => smallSetup(id, { training: { outer, outerLr: 0.01 }, precision: { state: "bf16" } });

  test("keeps two float32 moments of the outer weights if they are shared, and none if they are frozen", () => {
    const [shared, frozen] = ["shared", "frozen"].map((outer) => planRun(setup(outer), "software"));
    expect([shared.sharedState, frozen.sharedState]).toEqual([2 * OUTER_BYTES, 0]);
    expect(shared.memory.optimizerState - shared.sharedState).toBe(frozen.memory.optimizerState);
  });

  test("has no gradient for a frozen outer weight", () => {
    const program = new RunPrograms(setup("frozen"), "software").steps.at(1);
    const labels = [...program.layout.addresses.keys(), ...program.persistent].map(({ label }) => label);
    expect(labels.filter((label) => /^gradient of (embedding|head|gains)/.test(label))).toEqual([]);
    const shared = new RunPrograms(setup("shared"), "software").steps.at(1);
    expect([...shared.layout.addresses.keys()].map(({ label }) => label)).toContain("gradient of head/weight/0");
  });
});

test.each(["shared", "frozen"])(
  "every ready-made run can be planned for GPT-2, whose head is tied, with a %s outer",
  (outer) => {
    const model = { architecture: "gpt2", width: 16, ffn: 32, layers: 1 };
    const runs = READY_RUNS.map(({ label }) => ({ method: label }));
    const config = resolveConfig({ preset: "nano", model, training: { outer }, runs });
    const [plain, ...others] = config.runs.map((run) => ({ run, bytes: planConfig(config, run).sharedState }));
    expect(plain.bytes > 0).toBe(outer === "shared");
    // Only a continual run, with a head for each text, has other outer weights than the rest.
    for (const { run, bytes } of others) if (!run.options.continual) expect(bytes, run.label).toBe(plain.bytes);
  },
);
