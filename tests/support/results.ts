import { resolveConfig } from "../../src/experiment/config/resolve.ts";

/** Results without training, for tests of what reads them. `lossOf` gives a run's final loss, or null to diverge. */
export function fakeResults(input, lossOf = (_run, _seed) => 2) {
  const config = resolveConfig(input);
  const { steps, seeds } = config.training;
  const runs = config.runs.flatMap((run) =>
    seeds.map((seed) => {
      const loss = lossOf(run, seed);
      const curve =
        loss === null
          ? [[0, 4]]
          : [
              [0, 4],
              [steps / 2, (4 + loss) / 2],
              [steps, loss],
            ];
      return {
        label: run.label,
        method: run.method,
        seed,
        status: loss === null ? "diverged" : "finished",
        valLoss: loss,
        curveWindows: 24,
        stepMs: 10,
        dispatchesPerStep: 70,
        memory: { weights: 400, gradients: 400, optimizerState: 800, activations: 100, workspace: 50, peak: 1750 },
        series: {
          trainLoss: [[1, 4], ...curve.slice(1)],
          valLoss: curve,
          stableRank: [[0, 0.3]],
          optimizerState: [[1, 800]],
        },
      };
    }),
  );
  const adapter = { vendor: "test", architecture: "none", software: true };
  return { version: 1, config, adapter, data: { tokens: 1000, vocabulary: 83 }, runs };
}
