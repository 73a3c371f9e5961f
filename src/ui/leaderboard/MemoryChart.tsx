import { type ReactElement, useState } from "react";
import { formatBytes, formatLoss } from "../../common/format.ts";
import type { LeaderboardRow } from "../../experiment/studies/leaderboard-rows.ts";
import { frontierOf } from "../chart/frontier.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";
import { Swatch } from "../chart/look.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import { idOf, kindOf } from "./kinds.ts";

const AXES = { optimizerState: "Optimizer state", peak: "Peak memory" };

/** Of more dots than this, only the frontier's, the baseline's and the visitor's own are named. */
const MOST_NAMED = 30;

export function MemoryChart({ rows }: { rows: LeaderboardRow[] }): ReactElement {
  const [across, setAcross] = useState<keyof typeof AXES>("optimizerState");
  const dots = rows.flatMap((row): Curve[] => {
    const { label, memory, valLoss, rank } = row;
    if (!valLoss || rank === null) return [];
    return [{ id: idOf(row), label, look: kindOf(row).look, dots: true, series: [[[memory[across], valLoss.mean]]] }];
  });
  const frontier = frontierOf(dots.map(({ series }) => series[0][0]));
  const crowded = dots.length > MOST_NAMED;
  const notable = rows.filter(({ own, verdict }) => own || !verdict).map(idOf);
  const captioned = (dot: Curve): Curve => {
    const [[point]] = dot.series;
    const named = notable.includes(dot.id) || frontier.series[0].includes(point);
    return crowded && named ? { ...dot, captions: [[point[0], dot.label]] } : dot;
  };
  // A method without any state has no place on a logarithmic axis.
  const log = across === "optimizerState" && rows.every(({ memory }) => memory.optimizerState > 0);
  const legend = (
    <ul className="legend plain-list">
      {[...new Set(rows.map(kindOf))].map(({ label, look }) => (
        <li key={label}>
          <Swatch look={look} />
          {label}
        </li>
      ))}
    </ul>
  );
  return (
    <LineChart
      key={across}
      title="Loss against memory"
      className="memory-chart"
      help={
        <p>Low and to the left is best. The dashed frontier joins the methods that no other beats on both counts.</p>
      }
      actions={<Segmented label="Horizontal axis" value={across} choices={AXES} onChange={setAcross} />}
      curves={[frontier, ...dots.map(captioned)]}
      tags={!crowded}
      note={crowded ? "point at a dot for its name" : undefined}
      x={{ label: AXES[across], format: formatBytes, unit: "bytes", log }}
      y={{ label: "Validation loss", format: formatLoss }}
      xPadding={0.04}
      footer={legend}
    />
  );
}
