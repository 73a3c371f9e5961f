import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../tests/support/gpu.ts";
import { smallConfig, TestRace, untimed } from "../../../../tests/support/races.ts";
import { smallSetup, train, trainTo, withRun } from "../../../../tests/support/runs.ts";
import { ARCHITECTURES } from "../../../model/shape.ts";
import { pack, unpack } from "../../../training/race/pack.ts";
import { planRun } from "../../../training/step/memory-plan.ts";

const FEW = { calibrationBatches: 2, memoryBatches: 2 };
/** Three tasks of four steps. Each walks through the tokens with a stride of its own. */
const CONTINUAL = {
  options: { ...FEW, continual: true, taskSteps: 4, memoryEnergy: 0.7 },
  batch: (t, task) => Uint32Array.from({ length: 4 * 9 }, (_, i) => (3 * t + (task + 1) * i) % 11),
};

const weightsAt = async (run, step) => {
  await trainTo(run, step);
  return run.measure.weights();
};
const moved = (before, after) => [...after.keys()].filter((name) => `${before.get(name)}` !== `${after.get(name)}`);

describe("[lance]", () => {
  test("pretrains as AdamW does, then moves only the head and the last matrices", async () => {
    const adamw = await withRun(smallSetup("adamw"), (run) => weightsAt(run, 3));
    await withRun(smallSetup("lance", { options: { ...FEW, lastLayers: 2 } }), async (run) => {
      const pretrained = await weightsAt(run, 3);
      for (const [name, values] of adamw) expectClose(pretrained.get(name), values, 1e-5, name);
      expect(moved(pretrained, await weightsAt(run, 12))).toEqual([
        "model.layers.1.mlp.up_proj.weight",
        "model.layers.1.mlp.down_proj.weight",
        "lm_head.weight",
      ]);
    });
  });

  test("saves activations, and stays within its plan", async () => {
    const setup = smallSetup("lance", { options: { ...FEW, pretrainFraction: 0 } });
    const { memory } = await train(setup);
    expect(memory.activations).toBeLessThan(0.95 * planRun(smallSetup("adamw"), "software").memory.activations);
    for (const [category, bytes] of Object.entries(planRun(setup, "software").memory)) {
      if (category !== "workspace") expect(memory[category], category).toBeLessThanOrEqual(bytes);
    }
  });

  test.each(ARCHITECTURES)("in %s, a task leaves alone the directions and heads of earlier ones", (architecture) =>
    withRun(smallSetup("lance", { ...CONTINUAL, model: { architecture } }), async (run) => {
      const [before, after] = [await weightsAt(run, 8), await weightsAt(run, 12)];
      const { buffers } = (await run.save()).machine;
      const memories = Object.entries(buffers).flatMap(([label, words]) => {
        const [, name, rank] = /^method\/(.+)\/memory of (\d+)/.exec(label) ?? [];
        return name ? { name, rank: Number(rank), k: new Float32Array(words.buffer) } : [];
      });
      expect(memories).toHaveLength(2 * 4);
      for (const { name, rank, k } of memories) {
        const n = k.length / rank;
        const change = after.get(name).map((value, i) => value - before.get(name)[i]);
        const alongK = Array.from({ length: (change.length / n) * rank }, (_, i) => {
          const [row, column] = [Math.floor(i / rank), i % rank];
          return k
            .subarray(column * n, (column + 1) * n)
            .reduce((sum, value, j) => sum + value * change[row * n + j], 0);
        });
        expect(Math.hypot(...alongK), name).toBeLessThan(0.01 * Math.hypot(...change));
      }
      expect(moved(before, after).filter((name) => !/(proj|c_attn|c_fc)\.weight/.test(name))).toEqual([
        "lm_head.task3.weight",
      ]);
    }),
  );

  test("a task's head starts as the one before it", () =>
    withRun(smallSetup("lance", { ...CONTINUAL, options: { ...CONTINUAL.options, lr: 0 } }), async (run) => {
      const weights = await weightsAt(run, 9);
      expect(weights.get("lm_head.task3.weight")).toEqual(weights.get("lm_head.weight"));
    }));

  test("resumes bit for bit before, after and between its calibrations", async () => {
    const setup = smallSetup("lance", { ...CONTINUAL, probing: () => true });
    const ending = async (run) => {
      const last = (await trainTo(run)).at(-1);
      const { hostState, machine: executor } = await run.save();
      const buffers = Object.entries(executor.buffers).map(([label, words]) => `${label}: ${words}`);
      return { last, ranks: JSON.stringify(hostState), buffers: buffers.sort(), memory: run.memory() };
    };
    const saved = [];
    const whole = await withRun(setup, async (run) => {
      for (const cut of [4, 6, 8]) {
        await trainTo(run, cut);
        saved.push(pack(await run.save()));
      }
      await run.ready();
      saved.push(pack(await run.save()));
      return ending(run);
    });
    expect(Math.min(...Object.values(whole.last.probes.memoryUsed))).toBeGreaterThan(0);
    for (const state of saved) {
      const resumed = await withRun(setup, async (run) => {
        await run.load(await unpack(state));
        return ending(run);
      });
      expect(resumed).toEqual(whole);
    }
  });

  test("a race reports a grid for each run with tasks, and leaves the others as they are", async () => {
    const [settings, options] = [{ diagnostics: { stableRank: false } }, { ...FEW, taskSteps: 6 }];
    const continual = ["LANCE, continual", "Continual, heads only"].map((method) => ({ method, options }));
    const race = new TestRace();
    const [adamw, lance, heads] = await race.run(smallConfig([{ method: "adamw" }, ...continual], settings));
    const [alone] = await new TestRace().run(smallConfig([{ method: "adamw" }], settings));
    expect(untimed(adamw)).toEqual(untimed(alone));

    expect(lance.continual.tasks).toEqual(["cycle.txt", "Moby-Dick"]);
    expect(lance.continual.accuracy.map((row) => row.length)).toEqual([1, 2]);
    expect(lance.continual.loss[1][0]).toBe(lance.valLoss);
    expect(lance.continual.loss[1][0]).not.toBe(lance.continual.loss[0][0]);
    expect(heads.continual.loss[1][0]).toBe(lance.continual.loss[0][0]);
    expect(heads.continual.bwt).toBe(0);
    expect((await race.service.sample(1, { prompt: "a", length: 20, temperature: 5 })).text).not.toMatch(/\ufffd/);
  });
});
