import { expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { planLadder } from "../../experiment/sweep/ladder.ts";
import { runSweep } from "../../experiment/sweep/trials.ts";
import { layOutChart } from "../chart/layout.ts";
import { aboutTime } from "./about-time.ts";
import { ladderFigure } from "./ladder-figure.ts";

/** Trains a ladder on made-up losses. `describe` gives a run's loss and bytes; seed 2 ends 0.2 above seed 1. */
async function climbed(methods, settings, describe) {
  const runs = methods.map((method) => ({ method, options: { lr: 0.004 } }));
  const ladder = planLadder(resolveConfig({ training: { seeds: [1, 2] }, runs }), settings);
  const train = async (trial) => {
    const { loss, bytes, bestLr = 0.004 } = describe(trial.runs[0]);
    const results = fakeResults(
      trial,
      ({ options }, seed) => loss && (seed === 0 ? Math.abs(options.lr - bestLr) : loss + 0.2 * seed - 0.3),
    );
    results.runs[0].memory.optimizerState = bytes;
    return results;
  };
  return { ...ladder, sweep: await runSweep(ladder.sweep, { train }) };
}

function drawn(ladder, across) {
  const figure = ladderFigure(ladder, across, "valLoss", [0, 1]);
  const round = (points) => points.map((point) => point.map((value) => Number(value.toFixed(2))));
  const { drawn } = layOutChart({ ...figure, y: { label: "" } });
  return {
    x: figure.x,
    curves: drawn.map(({ curve, line, band }) => ({ ...curve, line: round(line), band: round(band) })),
  };
}

test("ranks lie on a log axis with the seeds' band, beside a reference; a diverged rung has no point", async () => {
  const ladder = await climbed(
    ["adamw", "galore"],
    { option: "rank", values: [2, 4, 8], budget: 3 },
    ({ options }) =>
      ({ 2: { loss: 3, bytes: 200, bestLr: 1 }, 4: { loss: null, bytes: 400 }, 8: { loss: 2.5, bytes: 800 } })[
        options.rank
      ] ?? { loss: 2, bytes: 5000 },
  );
  expect(drawn(ladder, "option")).toMatchObject({
    x: { log: true, ticks: [2, 4, 8] },
    curves: [
      {
        label: "AdamW",
        reference: true,
        line: [
          [2, 2],
          [8, 2],
        ],
      },
      {
        band: [
          [2, 2.86, 3.14],
          [8, 2.36, 2.64],
        ],
        captions: [[2, "*"]],
      },
    ],
  });
  expect(drawn(ladder, "optimizerState").curves).toMatchObject([
    { line: [[5000, 2]], captions: [[5000, "AdamW"]] },
    {
      line: [
        [200, 3],
        [800, 2.5],
      ],
      captions: [
        [200, "2*"],
        [800, "8"],
      ],
    },
  ]);
});

test("choices stand side by side, and each keeps its point where their bytes are equal", async () => {
  const formats = {
    f32: { loss: 2, bytes: 4000 },
    fp8: { loss: 2.2, bytes: 1000 },
    e4m3: { loss: 3, bytes: 1000 },
    dynamic8: { loss: 2.1, bytes: 1000 },
  };
  const ladder = await climbed(
    ["adamw"],
    { option: "precision.state", values: Object.keys(formats) },
    ({ precision }) => formats[precision.state],
  );
  const { x, curves } = drawn(ladder, "option");
  expect(curves[0].line.map(([at, loss]) => `${x.format(at)} ${loss}`)).toEqual([
    "f32 2",
    "fp8 2.2",
    "e4m3 3",
    "dynamic8 2.1",
  ]);
  const [byBytes] = drawn(ladder, "optimizerState").curves;
  expect(byBytes.line.map(String)).toEqual(["1000,2.2", "1000,3", "1000,2.1", "4000,2"]);
  expect(byBytes.scattered).toBe(true);
});

test.each([
  [0.2, 1, "about 5 s"],
  [41, 59, "about 40 s to 1 min"],
  [200, 9000, "about 3 min to 2.5 h"],
])("%d to %d seconds are %s", (least, most, words) => {
  expect(aboutTime({ least, most })).toBe(words);
});
