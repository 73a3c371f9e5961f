import { formatBytes } from "../../common/format.ts";
import type { Metric } from "../../experiment/results/verdict.ts";
import type { Ladder } from "../../experiment/sweep/format.ts";
import { type LadderPoint, ladderPoints, reportedTrials } from "../../experiment/sweep/ladder.ts";
import type { ChartAxis } from "../chart/axis.ts";
import type { Curve } from "../chart/layout.ts";
import { lookOf } from "../chart/look.tsx";

export const BYTE_AXES = { optimizerState: "Optimizer state", peak: "Peak memory" } as const;
export type Across = "option" | keyof typeof BYTE_AXES;

/** Marks a point whose learning rate may not be the best. */
export const EDGE_MARK = "*";
/** An axis is logarithmic if its values span this factor or more. */
const LOG_SPAN = 4;
const MOST_TICKS = 12;
const REFERENCE_DASH = "5 4";

interface Measured extends LadderPoint {
  /** The metric on each reported seed. */
  seeds: number[];
}

const spansWidely = (values: number[]): boolean =>
  Math.min(...values) > 0 && Math.max(...values) >= LOG_SPAN * Math.min(...values);

/** Numbers stand at their values, and choices side by side. */
function optionAxis({ option, values }: Ladder): ChartAxis & { include: number[] } {
  if (values.every((value) => typeof value === "number")) {
    return {
      label: option,
      log: spansWidely(values),
      include: values,
      ticks: values.length <= MOST_TICKS ? values : undefined,
    };
  }
  // From 1, since an axis leaves no room below 0.
  const places = values.map((_, index) => index + 1);
  return {
    label: option,
    include: places,
    ticks: places,
    format: (place) => String(values[Math.round(place) - 1] ?? ""),
  };
}

/** A series for each seed. Points must rise in x, so one that ties with the last moves by less than can be seen. */
function curveThrough(
  points: Measured[],
  xOf: (point: Measured) => number,
  captionOf: (point: Measured) => string,
): Pick<Curve, "series" | "captions"> {
  const sorted = points.toSorted((a, b) => xOf(a) - xOf(b));
  const xs: number[] = [];
  for (const point of sorted) xs.push(Math.max(xOf(point), (xs.at(-1) ?? -1) * (1 + 1e-12) + 1e-12));
  return {
    series: (sorted[0]?.seeds ?? []).map((_, seed) => sorted.map(({ seeds }, at) => [xs[at], seeds[seed]] as const)),
    captions: sorted.map((point, at) => [xs[at], captionOf(point)] as const).filter(([, text]) => text !== ""),
  };
}

/** A curve for each run that has results, with the axis along which they lie. `slots` give the runs their colours. */
export function ladderFigure(
  ladder: Ladder,
  across: Across,
  metric: Metric,
  slots: number[],
): { curves: Curve[]; x: ChartAxis } {
  const measured = ladderPoints(ladder).flatMap((point, rung): Measured[] => {
    const seeds = reportedTrials(ladder, rung).flatMap((trial) => trial[metric] ?? []);
    return point.status === "finished" && seeds.length > 0 ? [{ ...point, seeds }] : [];
  });
  const axis = optionAxis(ladder);
  const values: LadderPoint["value"][] = ladder.values;
  const ordered = values.every((value) => typeof value === "number");
  const mark = ({ edge }: Measured): string => (edge ? EDGE_MARK : "");
  const curves = ladder.config.runs.flatMap((_, run): Curve[] => {
    const own = measured.filter((point) => point.run === run);
    if (own.length === 0) return [];
    const { label } = own[0];
    const [id, look] = [`run-${slots[run]}`, lookOf(slots[run])];
    if (across !== "option") {
      const caption = (point: Measured): string => `${point.value ?? label}${mark(point)}`;
      const points = curveThrough(own, (point) => point[across] ?? 0, caption);
      return [{ id, label, look, dots: true, errorBars: true, scattered: !ordered, ...points }];
    }
    if (own[0].value === null) {
      const ends = [axis.include[0], axis.include[axis.include.length - 1]];
      const series = own[0].seeds.map((y) => ends.map((x) => [x, y] as const));
      return [
        {
          id,
          label: label + mark(own[0]),
          look: { ...look, dash: look.dash ?? REFERENCE_DASH },
          reference: true,
          series,
        },
      ];
    }
    const place = ({ value }: Measured): number => axis.include[values.indexOf(value)];
    return [{ id, label, look, dots: true, errorBars: true, ...curveThrough(own, place, mark) }];
  });
  if (across === "option") return { curves, x: axis };
  const log = spansWidely(measured.map((point) => point[across] ?? 0));
  return { curves, x: { label: BYTE_AXES[across], unit: "bytes", format: formatBytes, log } };
}
