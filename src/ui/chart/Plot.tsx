import { memo, type ReactElement, useMemo } from "react";
import { CartesianGrid, LineChart as RechartsChart, XAxis, type XAxisProps, YAxis, type YAxisProps } from "recharts";
import { type ChartAxis, TICK_STYLE, ticksOf, tickText } from "./axis.ts";
import { Crosshair } from "./Crosshair.tsx";
import { Curves, TAG_LETTERS } from "./Curves.tsx";
import { shorten, TAG_HEIGHT, textWidth } from "./labels.ts";
import type { ChartLayout } from "./layout.ts";
import { planeOf } from "./plane.ts";
import type { Range } from "./trace.ts";
import type { Size } from "./useSize.ts";

const TOP = 6;
const TICKS_HEIGHT = 20;

interface PlotProps {
  title: string;
  layout: ChartLayout;
  size: Size;
  group: string;
  tags: boolean;
}

function axisProps(axis: ChartAxis, range: Range, ticks: number[]): XAxisProps & YAxisProps {
  return {
    type: "number",
    scale: axis.log ? "log" : "linear",
    domain: range as [number, number],
    allowDataOverflow: true,
    ticks,
    interval: 0,
    tickFormatter: (value: number) => tickText(axis, value),
    tickLine: false,
    tickSize: 3,
    tick: TICK_STYLE,
  };
}

export const Plot = memo(function Plot({ title, layout, size, group, tags }: PlotProps): ReactElement {
  const { x, y, xRange, yRange, drawn } = layout;
  const names = drawn.filter(({ curve }) => !curve.guide).map(({ curve }) => shorten(curve.label, TAG_LETTERS));
  const tagRoom = Math.max(textWidth(x.label) + 14, ...names.map(textWidth)) + 20;
  const tagged = tags && tagRoom < size.width * 0.36 && names.length * TAG_HEIGHT <= size.height - TICKS_HEIGHT;
  const right = tagged ? tagRoom : 20;
  // Under the tags there is room for the axis's name, which otherwise takes a line of its own.
  const bottom = tagged ? TICKS_HEIGHT : TICKS_HEIGHT + TAG_HEIGHT;
  const height = size.height - TOP - bottom;
  const yTicks = ticksOf(yRange, y, Math.max(3, height / 52));
  // In steps of 12, so that the plot does not shiver as the ticks change.
  const left =
    12 * Math.ceil(Math.max(30, ...yTicks.map((tick) => textWidth(tickText(y, tick)) + 10)) / 12) +
    (y.titled ? TICKS_HEIGHT : 0);
  const width = size.width - left - right;
  const xTicks = ticksOf(xRange, x, Math.max(2, width / 72));
  const plane = useMemo(() => planeOf({ x: left, y: TOP, width, height }, layout), [left, width, height, layout]);
  // The curves bypass `data`, which recharts would rework at every update. Its x axis needs some all the same.
  const ends = xRange.map((x) => ({ x }));
  return (
    <>
      <div role="img" aria-label={`${y.label} against ${x.label}`}>
        <RechartsChart
          {...size}
          data={ends}
          margin={{ top: TOP, right, bottom: 0, left: 0 }}
          accessibilityLayer={false}
        >
          <CartesianGrid vertical={false} horizontalPoints={yTicks.map(plane.toY)} stroke="var(--grid)" />
          <XAxis {...axisProps(x, xRange, xTicks)} dataKey="x" height={bottom} stroke="var(--line-strong)" />
          <YAxis {...axisProps(y, yRange, yTicks)} width={left} axisLine={false} />
          <text
            {...TICK_STYLE}
            x={tagged ? left + width + 30 : left + width / 2}
            y={size.height - (tagged ? 7 : 3)}
            textAnchor={tagged ? "start" : "middle"}
          >
            {x.label}
          </text>
          {y.titled && (
            <text {...TICK_STYLE} transform={`translate(11 ${TOP + height / 2}) rotate(-90)`} textAnchor="middle">
              {y.label}
            </text>
          )}
          <Curves layout={layout} plane={plane} tags={tagged} />
        </RechartsChart>
      </div>
      <Crosshair title={title} layout={layout} plane={plane} group={group} room={size.width - left} />
    </>
  );
});
