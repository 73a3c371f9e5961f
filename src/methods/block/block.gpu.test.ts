import { describe, expect, test } from "vitest";
import { expectClose } from "../../../tests/support/gpu.ts";
import { smallSetup, train, trainTo, withRun } from "../../../tests/support/runs.ts";
import { ARCHITECTURES } from "../../model/shape.ts";
import { output } from "../../ops/tensor/tensor.ts";
import { exactGradients } from "../../training/inspection/exact-gradients.ts";

/** Takes step t, and checks each gradient that it has against the full backward pass. Gives their weights' names. */
async function checkGradients(run, t) {
  const exact = await exactGradients(run, t);
  const { programs, executor } = run;
  const gradients = await executor.once(() => {
    for (const [{ members }, gradient] of programs.recorder.recordStep((pass) => programs.differentiate(pass)).byUnit) {
      for (const [i, { name }] of members.entries()) output(name, gradient.slice(0, i));
    }
  }, t);
  const names = Object.keys(gradients).filter((name) => exact.has(name));
  for (const name of names) expectClose(gradients[name], exact.get(name), 1e-6, name);
  return names;
}

const layerOf = (name) => /\.(\d+)\./.exec(name)?.[1];

describe.each(ARCHITECTURES)("on %s", (architecture) => {
  const model = { architecture, layers: 3 };

  test("every BAdam block has the gradient of the full backward pass", async () => {
    const setup = smallSetup("badam", { model, options: { order: "ascending", interval: 1 } });
    await withRun(setup, async (run) => {
      const blocks = [];
      for (let t = 1; t <= 5; t++) blocks.push(await checkGradients(run, t));
      expect(blocks.map((names) => [...new Set(names.map(layerOf))])).toEqual([
        [undefined],
        ["0"],
        ["1"],
        ["2"],
        [undefined],
      ]);
      expect(blocks.flat().toSorted()).toEqual([...(await run.measure.weights()).keys()].toSorted());
    });
  });

  test("so has every module that MISA selects", async () => {
    await withRun(smallSetup("misa", { model, options: { outer: "frozen" } }), async (run) => {
      const layers = new Set();
      for (let t = 1; t <= 5; t++) {
        await run.ready();
        for (const name of await checkGradients(run, t)) layers.add(layerOf(name));
        await trainTo(run, t);
      }
      expect([...layers].toSorted()).toEqual(["0", "1", "2"]);
    });
  });

  test.each(["badam", "lisa", "misa"])(
    "%s moves the active weights and no others, under decay and clipping",
    async (id) => {
      const options = { interval: 2, weightDecay: 1, ...(id === "misa" && { outer: "frozen" }) };
      const setup = smallSetup(id, { model, options, training: { steps: 8, clip: 0.1 }, probing: () => true });
      await withRun(setup, async (run) => {
        let before = await run.measure.weights();
        while (run.t < 8) {
          const [{ probes }] = await trainTo(run, run.t + 1);
          const after = await run.measure.weights();
          const moved = [...after.keys()].filter((name) =>
            after.get(name).some((x, i) => !Object.is(x, before.get(name)[i])),
          );
          expect(moved.toSorted()).toEqual(
            Object.keys(probes.active)
              .filter((name) => probes.active[name])
              .toSorted(),
          );
          expect(moved.length).toBeGreaterThan(0);
          before = after;
        }
      });
    },
  );
});

test("LISA is a fresh AdamW on the layers of each draw, one unbroken AdamW outside the layers, and nothing else", async () => {
  const [steps, interval, lr] = [8, 2, 0.01];
  const options = { lr, interval, activeLayers: 2, eps: 1e-4 };
  const setup = smallSetup("lisa", {
    model: { layers: 3 },
    options,
    training: { steps, schedule: "constant", warmup: 0 },
  });
  await withRun(setup, async (run) => {
    const [adams, draws] = [new Map(), []];
    for (let t = 1; t <= steps; t++) {
      const [before, gradients] = [await run.measure.weights(), await exactGradients(run, t)];
      await trainTo(run, t);
      const after = await run.measure.weights();
      const moved = [...after.keys()].filter((name) => after.get(name).join() !== before.get(name).join());
      const drawn = [...new Set(moved.flatMap((name) => layerOf(name) ?? []))];
      expect(drawn).toHaveLength(2);
      expect(moved).toEqual([...after.keys()].filter((name) => [undefined, ...drawn].includes(layerOf(name))));
      const begins = (t - 1) % interval === 0;
      if (begins) draws.push(drawn.join());
      expect(drawn.join()).toBe(draws.at(-1));
      for (const name of moved) {
        if (t === 1 || (begins && layerOf(name))) adams.set(name, { first: t, m: [], v: [] });
        const { first, m, v } = adams.get(name);
        const k = t - first + 1;
        const change = Array.from(gradients.get(name), (g, i) => {
          m[i] = 0.9 * (m[i] ?? 0) + 0.1 * g;
          v[i] = 0.999 * (v[i] ?? 0) + 0.001 * g * g;
          return (-lr * m[i]) / (1 - 0.9 ** k) / (Math.sqrt(v[i] / (1 - 0.999 ** k)) + options.eps);
        });
        expectClose(
          after.get(name).map((value, i) => value - before.get(name)[i]),
          change,
          1e-3,
          `${name} at step ${t}`,
        );
      }
    }
    expect(new Set(draws).size).toBeGreaterThan(1);
  });
});

test("MISA goes on from a checkpoint in the middle of a period, bit for bit", async () => {
  const setup = smallSetup("misa", { training: { steps: 16 }, options: { interval: 4 } });
  const saved = await withRun(setup, async (run) => {
    await trainTo(run, 10);
    return run.save();
  });
  const weights = await withRun(setup, async (run) => {
    await run.load({ ...saved, hostState: JSON.parse(JSON.stringify(saved.hostState)) });
    await trainTo(run);
    return run.measure.weights();
  });
  expect(weights).toEqual((await train(setup)).weights);
});

test("MISA reports every module's probability, even where it is frozen, and marks its selections", async () => {
  const options = { interval: 4, eta: 1000 };
  const { reports } = await train(smallSetup("misa", { training: { steps: 14 }, options, probing: () => true }));
  const chances = Object.values(reports.at(-1).probes.probability);
  expect(chances).toHaveLength(14);
  expect(chances.reduce((a, b) => a + b)).toBeCloseTo(1, 5);
  expect(Math.max(...chances)).toBeGreaterThan(2 * Math.min(...chances));
  const switches = reports.filter(({ marks }) => marks.includes("switch")).map(({ step }) => step);
  expect(switches.slice(-2)).toEqual([9, 13]);
});
