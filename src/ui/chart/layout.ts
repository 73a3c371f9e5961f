import { along, type ChartAxis, plottable, rangeOf } from "./axis.ts";
import type { Look } from "./look.tsx";
import { type Point, type Range, type Trace, trace } from "./trace.ts";

export interface Curve {
  /** Curves that share an id, in any chart, are highlighted together. */
  id: string;
  label: string;
  look: Look;
  /** Points that rise in x. Several series, one per seed, are drawn as their mean with a band. */
  series: readonly (readonly Point[])[];
  /** What x is multiplied by: tokens or seconds per step, say. */
  xFactor?: number;
  /** Draws a dot at every point. */
  dots?: boolean;
  /** Draws the seeds' deviation as a bar at every point too. */
  errorBars?: boolean;
  /** The points have no order, so no line or band joins them. */
  scattered?: boolean;
  /** A level to compare with, rather than points: it has no dot at its end. */
  reference?: boolean;
  /** A few letters beside a point. */
  captions?: readonly (readonly [x: number, text: string])[];
  /** A diverged run: drawn, but given no say in the y range. */
  wild?: boolean;
  /** A guide such as a frontier: thin, and left out of the readout and the labels. */
  guide?: boolean;
  /** Events along the curve. */
  marks?: readonly (readonly [x: number, label: string])[];
}

export interface LayoutOptions {
  curves: Curve[];
  x: ChartAxis;
  y: ChartAxis;
  /** The smoothing window, as a fraction of the whole x range. */
  smoothing?: number;
  /** The opening fraction of the curves that the y range ignores, so that their ends can be told apart. */
  skipStart?: number;
  /** Room at both ends of the x axis, as a fraction of it. */
  xPadding?: number;
}

export interface Drawn extends Trace {
  curve: Curve;
}

export interface ChartLayout {
  drawn: Drawn[];
  x: ChartAxis;
  y: ChartAxis;
  whole: Range;
  xRange: Range;
  yRange: Range;
}

/** Fewer buckets a curve as curves grow in number, which keeps the size of the drawing bounded. */
const bucketsFor = (curves: number): number => (curves > 12 ? 120 : 240);

function draw(curve: Curve, edges: number[], reach: number, { x, y }: LayoutOptions): Drawn {
  const factor = curve.xFactor ?? 1;
  // Each dot is a result of its own, so none is thinned out, however near it is to the next.
  const own = curve.dots ? curve.series.flatMap((points) => points.map(([at]) => at)).sort((a, b) => a - b) : undefined;
  const { line, raw, band } = trace(curve.series, own ?? edges.map((edge) => edge / factor), reach / factor);
  const place = (points: Point[]): Point[] =>
    points.filter(([at, value]) => plottable(at, x) && plottable(value, y)).map(([at, value]) => [at * factor, value]);
  return {
    curve,
    line: place(line),
    raw: place(raw),
    band: band
      .filter(([at, low]) => plottable(at, x) && plottable(low, y))
      .map(([at, ...ends]) => [at * factor, ...ends]),
  };
}

function endsOf(curve: Curve): number[] {
  const ends = curve.series.flatMap((points) => [...points.slice(0, 2), ...points.slice(-1)]);
  return ends.map(([at]) => at * (curve.xFactor ?? 1));
}

/** Decides the ranges, and the points to draw within them. */
export function layOutChart(options: LayoutOptions, zoom?: Range): ChartLayout {
  const { curves, x, y, smoothing = 0, skipStart = 0, xPadding = 0 } = options;
  const whole = rangeOf(curves.flatMap(endsOf), x, xPadding);
  const xRange = zoom && plottable(zoom[0], x) ? zoom : whole;
  const buckets = bucketsFor(curves.length);
  const edges = Array.from({ length: buckets + 1 }, (_, index) => along(xRange, index / buckets, x.log));
  const drawn = curves.map((curve) => draw(curve, edges, (smoothing * (whole[1] - whole[0])) / 2, options));

  const tame = drawn.filter(({ curve }) => !curve.wild);
  const values = tame.flatMap(({ line, band }) => {
    const from = zoom || x.log ? xRange[0] : Math.min(skipStart * whole[1], (line.at(-1)?.[0] ?? 0) / 3);
    const seen = [...line, ...band].filter(([at]) => at >= from && at <= xRange[1]);
    return seen.flatMap(([, ...heights]) => heights);
  });
  const starts = drawn.flatMap(({ line }) => line[0]?.[1] ?? []);
  return { drawn, x, y, whole, xRange, yRange: rangeOf(values.length > 0 ? values : starts, y, 0.06) };
}
