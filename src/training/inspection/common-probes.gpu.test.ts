import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { expect, test } from "vitest";
import { expectClose } from "../../../tests/support/gpu.ts";
import { pauseAt, smallConfig, TestRace, untimed } from "../../../tests/support/races.ts";
import { smallSetup, trainTo, withRun } from "../../../tests/support/runs.ts";
import { exactGradients } from "./exact-gradients.ts";
import { gradientOverlaps, keepSubspaces } from "./gradient-overlap.ts";

/** It is tall, so both probes look at its transpose. */
const UP = "model.layers.1.mlp.up_proj.weight";
const gradientAt = async (run, t) =>
  Matrix.from1DArray(32, 16, [...(await exactGradients(run, t)).get(UP)]).transpose();

function dominanceOf(wide) {
  const gram = wide.mmul(wide.transpose()).abs().to2DArray();
  const ratios = gram.map((row, i) => row[i] / ((row.reduce((a, b) => a + b) - row[i]) / (row.length - 1)));
  return [ratios.reduce((a, b) => a + b) / ratios.length, Math.min(...ratios), Math.max(...ratios)];
}

const RULE = `def step(p, grad, state, t, lr=0.01):
    v = state.setdefault("v", torch.zeros_like(p)).add_(grad * grad)
    m = state.setdefault("m", torch.zeros_like(p)).lerp_(grad, 0.5)
    p -= lr * m / (v.sqrt() + 1e-8)`;

// With a decay of 0.5, the weights of three steps' gradients in what is measured.
test.each([
  ["the matrix that Muon orthogonalizes", "muon", { options: { momentum: 0.5 } }, [1, 2, 12]],
  ["AdamW's first moment", "adamw", { options: { beta1: 0.5 } }, [1, 2, 4]],
  ["Conda's first moment, turned back", "conda", { options: { beta1: 0.5 } }, [1, 2, 4]],
  ["a rule's momentum", "custom", { code: `import torch\n${RULE}` }, [1, 2, 4]],
  ["GaLore's gradient", "galore", {}, [0, 0, 1]],
])("diagonal dominance is that of %s", async (_, method, overrides, weights) => {
  await withRun(smallSetup(method, { ...overrides, probing: (t) => t === 3 }), async (run) => {
    const measured = Matrix.zeros(16, 32);
    let probes = {};
    for (const [i, weight] of weights.entries()) {
      measured.add((await gradientAt(run, i + 1)).mul(weight));
      [{ probes }] = await trainTo(run, i + 1);
    }
    expect(Object.keys(probes.dominance)).toHaveLength(14);
    const found = [probes.dominance[UP], probes.leastDominance[UP], probes.greatestDominance[UP]];
    expectClose(found, dominanceOf(measured), 1e-4);
  });
});

test("the overlap is that of two exact gradients' leading singular vectors, and absent without the first", async () => {
  await withRun(smallSetup("adamw"), async (run) => {
    const leading = async () =>
      new SingularValueDecomposition(await gradientAt(run, run.t + 1), {
        autoTranspose: true,
      }).leftSingularVectors.subMatrix(0, 15, 0, 1);
    expect((await gradientOverlaps(run))[UP]).toBeNaN();
    const before = await leading();
    await keepSubspaces(run);
    await trainTo(run, 10);
    const product = before.transpose().mmul(await leading());
    expectClose([(await gradientOverlaps(run))[UP]], [product.norm() ** 2 / 2], 1e-4);
  });
});

test("a race takes both, changes no other figure by it, and goes on from a checkpoint between two gradients", async () => {
  const configWith = (probes) =>
    smallConfig([{ method: "adamw" }], { training: { steps: 24 }, diagnostics: { probes, stableRank: false } });
  const race = new TestRace();
  const paused = pauseAt(race, 15);
  const ended = race.run(configWith(true));
  await paused;
  const checkpoint = await race.service.checkpoint();
  race.service.resume();
  const [whole] = await ended;
  expect(whole.probes.gradientOverlap[UP].map(([step]) => step)).toEqual([12, 24]);
  expect(whole.probes.dominance[UP]).toHaveLength(24);

  const [resumed] = await new TestRace().run(configWith(true), { checkpoint });
  expect(untimed(resumed)).toEqual(untimed(whole));
  const [plain] = await new TestRace().run(configWith(false));
  expect(untimed(plain)).toEqual({ ...untimed(whole), probes: undefined });
});
