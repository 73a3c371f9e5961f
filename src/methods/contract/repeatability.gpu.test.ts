import { describe, expect, test } from "vitest";
import { smallSetup, train } from "../../../tests/support/runs.ts";
import { EACH_METHOD } from "../../../tests/support/suites.ts";
import { COMMON_PROBES } from "../common-probes.ts";

describe.each(EACH_METHOD)("[%s]", (_, method) => {
  test("repeats bit for bit, however its steps are grouped and with its probes on or off", async () => {
    const plain = await train(smallSetup(method.id));
    const probed = await train(smallSetup(method.id, { probing: () => true }), { atOnce: 1 });
    expect(probed.losses).toEqual(plain.losses);
    expect(probed.weights).toEqual(plain.weights);
    expect(probed.memory).toEqual(plain.memory);

    const probesOf = ({ reports }) => reports.flatMap((report) => Object.entries(report.probes));
    expect(probesOf(plain)).toEqual([]);
    for (const [name, values] of probesOf(probed)) {
      expect(Object.keys({ ...COMMON_PROBES, ...method.probes })).toContain(name);
      expect(Object.values(values).every(Number.isFinite), name).toBe(true);
    }
  });
});
