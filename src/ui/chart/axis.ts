import { formatNumber } from "../../common/format.ts";
import type { Range } from "./trace.ts";

export interface ChartAxis {
  label: string;
  format?(value: number): string;
  log?: boolean;
  /** Values that the range takes in whatever the data: 0, say, or the last step of a race that has yet to get there. */
  include?: number[];
  /** `bytes` puts ticks at round numbers of KiB or MiB; `whole` never puts one between integers. */
  unit?: "bytes" | "whole";
  /** Writes a y axis's label along it, for a chart that must stand without its panel. */
  titled?: boolean;
  /** Ticks of the caller's choosing. */
  ticks?: number[];
}

export const TICK_STYLE = { fill: "var(--ink-faint)", fontSize: 11 };

export function plottable(value: number, axis: ChartAxis): boolean {
  return Number.isFinite(value) && (!axis.log || value > 0);
}

/** The value at a fraction of the way along an axis. */
export function along([low, high]: Range, fraction: number, log = false): number {
  if (fraction === 1) return high;
  return log ? low * (high / low) ** fraction : low + (high - low) * fraction;
}

export function fractionOf([low, high]: Range, value: number, log = false): number {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** A range of some width that holds the values, with `padding` of it to spare at each end that data decides. */
export function rangeOf(values: number[], axis: ChartAxis, padding: number): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const value of [...values, ...(axis.include ?? [])]) {
    if (!plottable(value, axis)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return axis.log ? [1, 10] : [0, 1];
  if (high - low <= Math.abs(high) * 1e-9) {
    if (low === 0) return [0, 1];
    return axis.log ? [low / 2, high * 2] : [low - Math.abs(low) / 10, high + Math.abs(high) / 10];
  }
  const [below, above] = [-padding, 1 + padding].map((fraction) => along([low, high], fraction, axis.log));
  return [low >= 0 ? Math.max(0, below) : below, above];
}

function evenTicks([low, high]: Range, count: number, unit: ChartAxis["unit"]): number[] {
  const base = unit === "bytes" ? 1024 ** Math.max(0, Math.floor(Math.log(high) / Math.log(1024))) : 1;
  const rough = Math.max((high - low) / count, unit ? 1 : 0) / base;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = base * decade * ([1, 2, 5].find((factor) => factor * decade * 1.3 >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** About `count` round values within a range. */
export function ticksOf(range: Range, axis: ChartAxis, count: number): number[] {
  const [low, high] = range;
  if (axis.ticks) return axis.ticks.filter((tick) => tick >= low && tick <= high);
  if (!axis.log || high / low < 5) return evenTicks(range, count, axis.unit);
  const base = axis.unit === "bytes" ? 2 : 10;
  const [first, last] = range.map((end) => Math.floor(Math.log(end) / Math.log(base)));
  const factors = base === 10 && Math.log10(high / low) * 2.5 <= count ? [1, 2, 5] : [1];
  const ticks = Array.from({ length: last - first + 2 }, (_, index) => base ** (first + index))
    .flatMap((power) => factors.map((factor) => Number((factor * power).toPrecision(12))))
    .filter((tick) => tick >= low && tick <= high);
  const stride = Math.ceil(ticks.length / (count + 2));
  return ticks.filter((_, index) => index % stride === 0);
}

/** Without the zeros that only align figures in a column. */
export const tickText = (axis: ChartAxis, value: number): string =>
  axis.format?.(value).replace(/(\.\d*?[1-9])0+(?!\d)|\.0+(?!\d)/, "$1") ?? formatNumber(value);
