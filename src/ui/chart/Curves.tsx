import { memo, type ReactElement, type ReactNode, useId } from "react";
import { Curve as Path } from "recharts";
import { shorten, spreadTags, TAG_HEIGHT, textWidth } from "./labels.ts";
import type { ChartLayout, Drawn } from "./layout.ts";
import { type Plane, within } from "./plane.ts";
import { usePointer } from "./pointer.ts";
import { curveValueAt, type Point } from "./trace.ts";

export const TAG_LETTERS = 22;
/** More marks than this on one curve would hide it. */
const MOST_MARKS = 60;
/** Runs share their batches, and so their noise: the unsmoothed lines pile up, and share one budget of ink. */
const MOST_RAW = 8;

/** Fades its children while another curve of the same chart is highlighted. */
function Fading({ id, layout, children }: { id: string; layout: ChartLayout; children: ReactNode }): ReactElement {
  const faded = usePointer(
    ({ highlighted }) => highlighted !== id && layout.drawn.some(({ curve }) => curve.id === highlighted),
  );
  return (
    <g className="curve" opacity={faded ? 0.16 : 1}>
      {children}
    </g>
  );
}

function Strokes({ drawn, plane, count }: { drawn: Drawn; plane: Plane; count: number }): ReactElement {
  const { curve, line, raw, band } = drawn;
  const { color, dash } = curve.look;
  const place = (points: Point[]): { x: number; y: number }[] =>
    points.map(([x, y]) => ({ x: plane.toX(x), y: plane.toY(y) }));
  const marks = (curve.marks ?? []).flatMap(([at]) => {
    const x = at * (curve.xFactor ?? 1);
    const y = curveValueAt(line, x);
    return y === undefined || !within(plane, plane.toX(x), plane.y)
      ? []
      : `M${plane.toX(x)} ${plane.toY(y) - 4}l3.5 4l-3.5 4l-3.5 -4z`;
  });
  return (
    <>
      {band.length > 1 && (
        <Path
          className="curve-band"
          points={place(band.map(([x, , high]) => [x, high]))}
          baseLine={place(band.map(([x, low]) => [x, low]))}
          fill={color}
          fillOpacity={0.16}
        />
      )}
      {raw.length > 1 && count <= MOST_RAW && (
        <Path points={place(raw)} fill="none" stroke={color} strokeOpacity={0.3 / count} />
      )}
      {line.length > 1 && (
        <Path
          className="curve-line"
          data-label={curve.label}
          points={place(line)}
          fill="none"
          stroke={color}
          strokeWidth={curve.guide ? 1.2 : 1.8}
          strokeDasharray={dash}
          strokeLinejoin="round"
        />
      )}
      {marks.length > 0 && marks.length <= MOST_MARKS && (
        <path className="curve-marks" d={marks.join("")} fill="var(--surface)" stroke={color} strokeWidth={1.3} />
      )}
    </>
  );
}

function Dots({ drawn: { curve, line }, plane }: { drawn: Drawn; plane: Plane }): ReactNode {
  if (curve.guide || curve.reference) return null;
  const { color, dash } = curve.look;
  return (curve.dots ? line : line.slice(-1))
    .filter(([x, y]) => within(plane, plane.toX(x), plane.toY(y)))
    .map(([x, y]) => (
      <circle
        key={x}
        className="curve-dot"
        cx={plane.toX(x)}
        cy={plane.toY(y)}
        r={curve.errorBars ? 3 : curve.dots && line.length === 1 ? 4.5 : 2.3}
        fill={dash ? "var(--surface)" : color}
        stroke={color}
        strokeWidth={1.6}
      />
    ));
}

function ErrorBars({ drawn: { curve, band }, plane }: { drawn: Drawn; plane: Plane }): ReactNode {
  return band.map(([x, low, high]) => (
    <path
      key={x}
      className="curve-error"
      d={`M${plane.toX(x) - 3} ${plane.toY(low)}h6m-3 0V${plane.toY(high)}m-3 0h6`}
      fill="none"
      stroke={curve.look.color}
      strokeWidth={1.2}
    />
  ));
}

function Captions({ layout, plane }: { layout: ChartLayout; plane: Plane }): ReactNode {
  const captions = layout.drawn.flatMap(({ curve, line }) =>
    (curve.captions ?? []).flatMap(([at, text]) => {
      const [x, y] = [plane.toX(at), plane.toY(curveValueAt(line, at) ?? Number.NaN)];
      const width = textWidth(text);
      const left = x + 6 + width > plane.x + plane.width ? x - 6 - width : x + 6;
      return within(plane, x, y) ? { curve, text, at, x: left, y: Math.max(plane.y + 4, y - 8), width } : [];
    }),
  );
  const heights = spreadTags(captions, plane.y + 4, plane.y + plane.height - 4);
  return captions.map(({ curve, text, at, x }, index) => (
    <Fading key={`${curve.id} ${at}`} id={curve.id} layout={layout}>
      <text className="curve-tag" x={x} y={heights[index]} dy="0.35em">
        {text}
      </text>
    </Fading>
  ));
}

/** Each curve's name, beside its end. */
function Tags({ layout, plane }: { layout: ChartLayout; plane: Plane }): ReactNode {
  const tags = layout.drawn.flatMap(({ curve, line }) => {
    const end = line.findLast(([x]) => x <= layout.xRange[1] * (1 + 1e-9));
    if (!end || curve.guide || !within(plane, plane.toX(end[0]), plane.toY(end[1]))) return [];
    const text = shorten(curve.label, TAG_LETTERS);
    return { curve, text, x: plane.toX(end[0]), y: plane.toY(end[1]), width: textWidth(text) + 16 };
  });
  if (tags.length * TAG_HEIGHT > plane.height + TAG_HEIGHT) return null;
  const heights = spreadTags(tags, plane.y, plane.y + plane.height - 4);
  return tags.map(({ curve, text, x, y }, index) => (
    <Fading key={curve.id + curve.label} id={curve.id} layout={layout}>
      <path d={`M${x + 3} ${y}L${x + 11} ${heights[index]}h3`} fill="none" stroke={curve.look.color} />
      <text className="curve-tag" x={x + 17} y={heights[index]} dy="0.35em">
        {text}
      </text>
    </Fading>
  ));
}

export const Curves = memo(function Curves(props: { layout: ChartLayout; plane: Plane; tags: boolean }): ReactElement {
  const { layout, plane, tags } = props;
  const clip = useId();
  return (
    <g>
      <clipPath id={clip}>
        <rect x={plane.x} y={plane.y} width={plane.width} height={plane.height + 1} />
      </clipPath>
      {layout.drawn.map((drawn) => (
        <Fading key={drawn.curve.id + drawn.curve.label} id={drawn.curve.id} layout={layout}>
          <g clipPath={`url(#${clip})`}>
            {!drawn.curve.scattered && <Strokes drawn={drawn} plane={plane} count={layout.drawn.length} />}
            {drawn.curve.errorBars && <ErrorBars drawn={drawn} plane={plane} />}
          </g>
          <Dots drawn={drawn} plane={plane} />
        </Fading>
      ))}
      <Captions layout={layout} plane={plane} />
      {tags && <Tags layout={layout} plane={plane} />}
    </g>
  );
});
