import { ZoomOut } from "lucide-react";
import { type ReactElement, type ReactNode, useDeferredValue, useId, useMemo } from "react";
import { Boundary } from "../kit/Boundary.tsx";
import { IconButton } from "../kit/Button.tsx";
import { onDemand } from "../kit/onDemand.ts";
import type { PanelProps } from "../kit/surfaces.tsx";
import { ChartPanel } from "./ChartPanel.tsx";
import { type LayoutOptions, layOutChart } from "./layout.ts";
import { setZoom, usePointer } from "./pointer.ts";
import { useSize } from "./useSize.ts";
import { useStable } from "./useStable.ts";

/** recharts is a third of the page's script, and an empty chart has no need of it. */
const Plot = onDemand(() => import("./Plot.tsx"), "Plot");

export interface LineChartProps extends LayoutOptions, Omit<PanelProps, "children"> {
  /** Charts of one group share their crosshair and zoom. */
  group?: string;
  /** Names each curve at its end, where there is room. On unless set to false. */
  tags?: boolean;
  showLegend?: boolean;
  /** What to say while there are no points. */
  empty?: ReactNode;
  footer?: ReactNode;
}

/** A panel with curves or scattered points: crosshair, zoom, highlighting and saving included. It fills its grid cell. */
export function LineChart(props: LineChartProps): ReactElement {
  const {
    curves,
    x,
    y,
    smoothing,
    skipStart,
    xPadding,
    group: shared,
    tags = true,
    empty,
    ...panel
  } = useDeferredValue(props);
  const own = useId();
  const group = shared ?? own;
  const zoom = usePointer((state) => state.zooms[group]);
  const [ref, size] = useSize();
  const options = useStable({ curves, x, y, smoothing, skipStart, xPadding });
  const layout = useMemo(() => layOutChart(options, zoom), [options, zoom]);
  const blank = curves.every(({ series }) => series.every((points) => points.length === 0));
  const actions = (
    <>
      {zoom && <IconButton icon={ZoomOut} label="Zoom out" onClick={() => setZoom(group)} />}
      {props.actions}
    </>
  );
  return (
    <ChartPanel {...panel} actions={actions} legend={curves} empty={blank && (empty ?? "Nothing to draw yet.")}>
      <div className="chart-plot" ref={ref}>
        <Boundary>
          {size && !blank && <Plot title={panel.title} layout={layout} size={size} group={group} tags={tags} />}
        </Boundary>
      </div>
    </ChartPanel>
  );
}
