import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { expect, test } from "vitest";
import { expectClose } from "../../../tests/support/gpu.ts";
import { smallSetup, train, trainTo, withRun } from "../../../tests/support/runs.ts";
import { compressionOf } from "./compression.ts";
import { exactGradients } from "./exact-gradients.ts";
import { spectraOf } from "./spectra.ts";

const DOWN = "model.layers.1.mlp.down_proj.weight";
const singularValues = (values) =>
  new SingularValueDecomposition(Matrix.from1DArray(16, 32, [...values]), { autoTranspose: true }).diagonal;

test.each(["adamw", "lora"])(
  "the spectra of %s are those of its weight, exact gradient and next update",
  async (method) => {
    const setup = smallSetup(method);
    const plain = await train(setup);
    await withRun(setup, async (run) => {
      await trainTo(run, 6);
      const [before, gradient] = [(await run.measure.weights()).get(DOWN), (await exactGradients(run, 7)).get(DOWN)];
      const spectra = await spectraOf(run);
      await trainTo(run, 7);
      const update = (await run.measure.weights()).get(DOWN).map((value, i) => value - before[i]);
      expectClose(spectra.weight.get(DOWN), singularValues(before), 1e-4);
      expectClose(spectra.gradient.get(DOWN), singularValues(gradient), 1e-4);
      expectClose(spectra.update.get(DOWN), singularValues(update), 1e-4);
      expect((await trainTo(run)).map(({ loss }) => loss)).toEqual(plain.losses.slice(7));
      expect(run.memory()).toEqual(plain.memory);
    });
  },
);

test("an update's spectrum leaves weight decay out, so a rank-2 method's has two values", async () => {
  await withRun(smallSetup("galore", { options: { rank: 2, weightDecay: 1 } }), async (run) => {
    await trainTo(run, 3);
    const values = (await spectraOf(run)).update.get(DOWN);
    expect(values[1]).toBeGreaterThan(1e-2 * values[0]);
    expect(values[2]).toBeLessThan(1e-4 * values[0]);
  });
});

test.each(["llama", "gpt2"])("compressing a %s costs loss, and less of it with whitening", async (architecture) => {
  const setup = smallSetup("muon", { model: { architecture }, training: { steps: 40 } });
  await withRun(setup, async (run) => {
    await trainTo(run);
    const validation = [{ windows: setup.batch(100, 0), sequence: setup.training.sequence }];
    const { truncated, whitened } = await compressionOf(run, { validation, calibration: (i) => setup.batch(i, 0) });
    const { loss } = await run.measure.score(validation);
    expect([truncated[0], whitened[0]]).toEqual([loss, loss]);
    expect(truncated[4]).toBeGreaterThan(truncated[1]);
    expect(whitened.reduce((a, b) => a + b)).toBeLessThan(truncated.reduce((a, b) => a + b));
  });
});
