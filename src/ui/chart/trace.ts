import { spread } from "../../experiment/results/statistics.ts";

export type Point = readonly [x: number, y: number];
export type Range = readonly [low: number, high: number];

/** What gets drawn of a curve: a few hundred points, however many it has. */
export interface Trace {
  line: Point[];
  /** The unsmoothed values behind a smoothed line. */
  raw: Point[];
  /** One sample deviation either side of a mean. */
  band: (readonly [x: number, low: number, high: number])[];
}

/** The index of the first point at or after x. */
function firstFrom(points: readonly Point[], x: number): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle][0] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The value at x by linear interpolation, if the points reach that far. */
export function curveValueAt(points: readonly Point[], x: number): number | undefined {
  const index = firstFrom(points, x);
  if (index === points.length) return undefined;
  const [x1, y1] = points[index];
  if (x1 === x) return y1;
  if (index === 0) return undefined;
  const [x0, y0] = points[index - 1];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** The indices of the points on or around the edges: one point beyond either end lets lines leave the plot. */
function boundaries(points: readonly Point[], edges: number[]): number[] {
  const indices = edges.map((edge) => Math.min(firstFrom(points, edge), points.length - 1));
  return [...new Set([Math.max(0, indices[0] - 1), ...indices])];
}

/** Keeps the lowest and highest point between each pair of edges, so that no spike is lost. */
function thin(points: readonly Point[], edges: number[]): Point[] {
  const starts = boundaries(points, edges);
  const kept = new Set([starts[0]]);
  for (let bucket = 1; bucket < starts.length; bucket++) {
    let [lowest, highest] = [starts[bucket], starts[bucket]];
    for (let index = starts[bucket - 1] + 1; index < starts[bucket]; index++) {
      if (points[index][1] < points[lowest][1]) lowest = index;
      if (points[index][1] > points[highest][1]) highest = index;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  kept.add(starts[starts.length - 1]);
  return [...kept].map((index) => points[index]);
}

/**
 * The value at each of the rising `xs` of a straight line fitted to the points within `reach` of it. Unlike a moving
 * average this does not lag at a curve's live end. The window narrows towards the start, where losses fall fastest.
 */
function smoothAt(points: readonly Point[], xs: number[], reach: number): (number | undefined)[] {
  const [origin, end] = [points[0][0], points[points.length - 1][0]];
  let [from, to, sumX, sumY, sumXX, sumXY] = [0, 0, 0, 0, 0, 0];
  const add = (point: Point, sign: number): void => {
    const x = point[0] - origin;
    sumX += sign * x;
    sumY += sign * point[1];
    sumXX += sign * x * x;
    sumXY += sign * x * point[1];
  };
  return xs.map((x) => {
    if (x < origin || x > end) return undefined;
    const half = Math.min(reach, (x - origin) / 3);
    while (to < points.length && points[to][0] <= x + half) add(points[to++], 1);
    while (from < to && points[from][0] < Math.min(x, end - half) - half) add(points[from++], -1);
    const count = to - from;
    if (count < 3) return curveValueAt(points, x);
    const slope = (count * sumXY - sumX * sumY) / (count * sumXX - sumX * sumX);
    return sumY / count + slope * (x - origin - sumX / count);
  });
}

/**
 * Reduces series that rise in x to what a plot can show between `edges`, which are evenly spaced on the screen.
 * Several series, one per seed, become their mean and a band. `reach` is half the smoothing window, or 0.
 */
export function trace(series: readonly (readonly Point[])[], edges: number[], reach: number): Trace {
  const filled = series.filter((points) => points.length > 0);
  const result: Trace = { line: [], raw: [], band: [] };
  if (filled.length === 0) return result;
  if (filled.length === 1) {
    result[reach > 0 ? "raw" : "line"] = thin(filled[0], edges);
    if (reach === 0) return result;
  }
  const longest = filled.reduce((a, b) => (b.length > a.length ? b : a));
  const xs = boundaries(longest, edges).map((index) => longest[index][0]);
  const columns = filled.map((points) =>
    reach > 0 ? smoothAt(points, xs, reach) : xs.map((x) => curveValueAt(points, x)),
  );
  xs.forEach((x, index) => {
    const seeds = spread(columns.flatMap((column) => column[index] ?? []));
    if (!seeds) return;
    result.line.push([x, seeds.mean]);
    if (seeds.sd !== null) result.band.push([x, seeds.mean - seeds.sd, seeds.mean + seeds.sd]);
  });
  return result;
}
