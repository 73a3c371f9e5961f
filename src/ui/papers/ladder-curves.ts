import { groupBySeed, type Results } from "../../experiment/results/results.ts";
import type { OptionValue } from "../../methods/options.ts";
import { methodOf } from "../../rules/method-of.ts";
import type { Curve } from "../chart/layout.ts";
import type { Point } from "../chart/trace.ts";

/**
 * A line for each method whose runs step through the option, over the values' places in `values`.
 * A run without the option is a level to compare with.
 */
export function ladderCurves(
  results: Results,
  option: string,
  identify: (run: number) => Pick<Curve, "id" | "look">,
): { curves: Curve[]; values: OptionValue[] } {
  const { runs, training } = results.config;
  const groups = groupBySeed(results);
  const values = [...new Set(runs.flatMap(({ options }) => options[option] ?? []))];
  const lossAt = (run: number, seed: number, rungs: number[]): Point[] => {
    const { valLoss } = groups[run][seed];
    return valLoss === null ? [] : rungs.map((rung) => [rung, valLoss]);
  };
  const curves = runs.flatMap((run, index): Curve[] => {
    if (run.options[option] === undefined) {
      const series = training.seeds.map((_, seed) => lossAt(index, seed, [0, values.length - 1]));
      return [{ ...identify(index), label: run.label, series, reference: true }];
    }
    const siblings = [...runs.keys()].filter((other) => runs[other].method === run.method);
    const series = training.seeds.map((_, seed) =>
      siblings.flatMap((other) => lossAt(other, seed, [values.indexOf(runs[other].options[option])])),
    );
    return index === siblings[0]
      ? [{ ...identify(index), label: methodOf(run).name, series, dots: true, errorBars: true }]
      : [];
  });
  return { curves, values };
}
