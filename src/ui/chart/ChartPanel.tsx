import { ImageDown } from "lucide-react";
import { type ReactElement, type ReactNode, useRef } from "react";
import { IconButton } from "../kit/Button.tsx";
import { Menu } from "../kit/overlays.tsx";
import { Panel, type PanelProps } from "../kit/surfaces.tsx";
import { attempt } from "../messages.ts";
import { type LegendEntry, Swatch } from "./look.tsx";
import "./chart.css";

interface ChartPanelProps extends PanelProps {
  /** Goes into saved pictures. */
  legend: LegendEntry[];
  /** Whether the page shows the legend too. */
  showLegend?: boolean;
  /** Stands over a chart that has no data. */
  empty?: ReactNode;
  footer?: ReactNode;
}

/** A panel around an SVG chart, which it can save as PNG or SVG. */
export function ChartPanel({ legend, showLegend, empty, footer, children, ...panel }: ChartPanelProps): ReactElement {
  const body = useRef<HTMLDivElement>(null);
  const save = (format: "png" | "svg") => (): void =>
    void attempt("The picture could not be saved.", async () => {
      const { savePicture } = await import("./picture.ts");
      const chart = body.current?.querySelector("svg");
      const title = typeof panel.note === "string" ? `${panel.title} (${panel.note})` : panel.title;
      if (chart) await savePicture(chart, { name: panel.title, title, legend, format });
    });
  const actions = (
    <>
      {panel.actions}
      <Menu
        trigger={<IconButton icon={ImageDown} label={`Save ${panel.title} as a picture`} disabled={Boolean(empty)} />}
        items={[
          { label: "Save as PNG", onSelect: save("png") },
          { label: "Save as SVG", onSelect: save("svg") },
        ]}
      />
    </>
  );
  return (
    <Panel {...panel} className={`chart-panel ${panel.className ?? ""}`} actions={actions}>
      {showLegend && (
        <ul className="legend plain-list">
          {legend.map(({ label, look }) => (
            <li key={label}>
              <Swatch look={look} />
              {label}
            </li>
          ))}
        </ul>
      )}
      <div className="chart-body" ref={body}>
        {children}
        {empty && (
          <div className="chart-empty">
            <div>{empty}</div>
          </div>
        )}
      </div>
      {footer}
    </Panel>
  );
}
