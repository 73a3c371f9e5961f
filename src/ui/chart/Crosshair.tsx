import { type KeyboardEvent, type PointerEvent, type ReactElement, useId, useState } from "react";
import { formatNumber } from "../../common/format.ts";
import { along, fractionOf } from "./axis.ts";
import type { ChartLayout, Curve } from "./layout.ts";
import { Swatch } from "./look.tsx";
import { type Plane, within } from "./plane.ts";
import { highlight, setZoom, usePointer } from "./pointer.ts";
import { curveValueAt } from "./trace.ts";

const MOST_READINGS = 14;
const READOUT_WIDTH = 240;
/** In pixels: how near a curve the pointer highlights it, and the least drag that zooms. */
const NEAR = 7;

interface Reading {
  curve: Curve;
  value: number;
  mark?: string;
}

function readingsAt({ drawn }: ChartLayout, x: number): Reading[] {
  const readings = drawn.flatMap(({ curve, line }) => {
    const value = curveValueAt(line, x);
    const mark = curve.marks?.find(([at]) => Math.abs(at - x / (curve.xFactor ?? 1)) <= Math.max(1, at / 200))?.[1];
    return value === undefined || curve.guide ? [] : { curve, value, mark };
  });
  return readings.sort((a, b) => b.value - a.value);
}

/** The places in sight where some curve has a point, in order. */
function stopsOf({ drawn, xRange: [low, high] }: ChartLayout): number[] {
  const all = drawn.flatMap(({ curve, line }) => (curve.guide ? [] : line.map(([x]) => x)));
  return [...new Set(all)].filter((x) => x >= low && x <= high).sort((a, b) => a - b);
}

function Readout({ layout, x, readings }: { layout: ChartLayout; x: number; readings: Reading[] }): ReactElement {
  const highlighted = usePointer((state) => state.highlighted);
  const shown = readings.filter(
    ({ curve }, index) => readings.length - index <= MOST_READINGS || curve.id === highlighted,
  );
  return (
    <>
      <div className="faint">
        {layout.x.label} {(layout.x.format ?? formatNumber)(x)}
      </div>
      {shown.map(({ curve, value, mark }) => (
        <div key={curve.id + curve.label} className="readout-row" data-highlighted={curve.id === highlighted}>
          <Swatch look={curve.look} />
          <span className="truncate">{curve.label}</span>
          {mark && <span className="faint">◇ {mark}</span>}
          <b>{(layout.y.format ?? formatNumber)(value)}</b>
        </div>
      ))}
      {shown.length < readings.length && <div className="faint">and {readings.length - shown.length} higher</div>}
    </>
  );
}

interface CrosshairProps {
  title: string;
  layout: ChartLayout;
  plane: Plane;
  group: string;
  /** From the left of the plot to the right of its panel. */
  room: number;
}

/** The layer over a plot that answers the pointer and the keys: crosshair, readout, highlight and zoom. */
export function Crosshair({ title, layout, plane, group, room }: CrosshairProps): ReactElement {
  const owner = useId();
  const cursor = usePointer((state) => (state.cursor?.group === group ? state.cursor : undefined));
  const [drag, setDrag] = useState<[from: number, to: number]>();
  const { xRange, whole } = layout;
  const { log } = layout.x;
  const point = (x?: number): void =>
    usePointer.setState({ cursor: x === undefined ? undefined : { group, owner, x } });
  const pixelOf = (event: PointerEvent): number =>
    Math.max(0, Math.min(plane.width, event.clientX - event.currentTarget.getBoundingClientRect().left));
  const valueAtPixel = (pixel: number): number => along(xRange, pixel / plane.width, log);

  const move = (event: PointerEvent): void => {
    const pixel = pixelOf(event);
    if (drag) setDrag([drag[0], pixel]);
    const distance = (x: number): number => Math.abs(plane.toX(x) - plane.x - pixel);
    const stops = stopsOf(layout);
    if (stops.length === 0) return;
    const x = stops.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const y = plane.y + event.clientY - event.currentTarget.getBoundingClientRect().top;
    const gap = ({ value }: Reading): number => Math.abs(plane.toY(value) - y);
    const [nearest] = readingsAt(layout, x).sort((a, b) => gap(a) - gap(b));
    highlight(nearest && gap(nearest) < NEAR ? nearest.curve.id : undefined);
    point(x);
  };
  const zoomTo = (low: number, high: number): void => {
    const range = [Math.max(whole[0], low), Math.min(whole[1], high)] as const;
    if (range[1] - range[0] < Math.abs(range[1]) * 1e-5) return;
    setZoom(group, range[0] === whole[0] && range[1] === whole[1] ? undefined : range);
  };
  const release = (): void => {
    if (drag && Math.abs(drag[1] - drag[0]) > NEAR)
      zoomTo(valueAtPixel(Math.min(...drag)), valueAtPixel(Math.max(...drag)));
    setDrag(undefined);
  };
  const leave = (): void => {
    point();
    highlight();
  };
  const press = (event: KeyboardEvent): void => {
    const stops = stopsOf(layout);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const at = cursor?.x ?? stops.at(-1) ?? xRange[1];
    const stride = Math.ceil(stops.length / 50);
    const scale = (factor: number): void => {
      const centre = fractionOf(xRange, at, log);
      zoomTo(along(xRange, centre * (1 - factor), log), along(xRange, centre + (1 - centre) * factor, log));
    };
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => point(stops.filter((x) => x < at).at(-stride) ?? stops[0]),
      ArrowRight: () => point(stops.filter((x) => x > at)[stride - 1] ?? stops.at(-1)),
      Home: () => point(stops[0]),
      End: () => point(stops.at(-1)),
      "+": () => scale(0.5),
      "=": () => scale(0.5),
      "-": () => scale(2),
      Escape: () => setZoom(group),
    };
    if (actions[event.key]) event.preventDefault();
    actions[event.key]?.();
  };

  const seen = cursor && cursor.x >= xRange[0] && cursor.x <= xRange[1] ? cursor : undefined;
  const readings = seen ? readingsAt(layout, seen.x) : [];
  const left = seen ? plane.toX(seen.x) - plane.x : 0;
  return (
    <div
      className="crosshair"
      style={{ left: plane.x, top: plane.y, width: plane.width, height: plane.height }}
      role="application"
      aria-label={`${title}. Arrow keys read values, plus and minus zoom, Escape shows all.`}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the plot takes keys
      tabIndex={0}
      onPointerMove={move}
      onPointerDown={(event) => {
        move(event);
        event.currentTarget.setPointerCapture(event.pointerId);
        setDrag([pixelOf(event), pixelOf(event)]);
      }}
      onPointerUp={release}
      onPointerCancel={() => setDrag(undefined)}
      onPointerLeave={leave}
      onBlur={leave}
      onDoubleClick={() => setZoom(group)}
      onKeyDown={press}
    >
      {drag && (
        <div className="crosshair-drag" style={{ left: Math.min(...drag), width: Math.abs(drag[1] - drag[0]) }} />
      )}
      {seen && <div className="crosshair-line" style={{ left }} />}
      {readings
        .filter(({ value }) => within(plane, plane.x, plane.toY(value)))
        .map(({ curve, value }) => (
          <div
            key={curve.id + curve.label}
            className="crosshair-dot"
            style={{ left, top: plane.toY(value) - plane.y, background: curve.look.color }}
          />
        ))}
      <div aria-live="polite">
        {seen?.owner === owner && readings.length > 0 && (
          <div
            className="readout"
            style={
              left > Math.max(room / 2, room - READOUT_WIDTH) ? { right: plane.width - left + 12 } : { left: left + 12 }
            }
          >
            <Readout layout={layout} x={seen.x} readings={readings} />
          </div>
        )}
      </div>
    </div>
  );
}
