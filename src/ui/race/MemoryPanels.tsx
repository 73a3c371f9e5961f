import { type ReactElement, useDeferredValue, useState } from "react";
import { formatBytes, formatLoss } from "../../common/format.ts";
import { summarize } from "../../experiment/results/summary.ts";
import { frontierOf } from "../chart/frontier.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";
import { MemoryBars } from "../chart/MemoryBars.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import { tabulate, useEntries } from "../state/entries.ts";
import { useExperiment } from "../state/experiment.ts";

const COSTS = { optimizerState: "State", peak: "Peak" };
const COST_LABELS = { optimizerState: "Optimizer state", peak: "Peak memory" };

/** Where each run's memory goes, and what loss that memory buys. */
export function MemoryPanels(): ReactElement {
  const config = useExperiment((state) => state.config);
  const entries = useDeferredValue(useEntries());
  const [cost, setCost] = useState<keyof typeof COSTS>("optimizerState");
  const summaries = summarize(tabulate(config, entries));
  const rows = summaries.filter(({ index, memory }) => !entries[index].hidden && memory.peak > 0);
  const dots = rows.flatMap(({ index, label, memory, valLoss, rank }): Curve[] => {
    const { id, look } = entries[index];
    return valLoss && rank ? [{ id, label, look, dots: true, series: [[[memory[cost], valLoss.mean]]] }] : [];
  });
  return (
    <div className="pair">
      <MemoryBars
        title="Memory by category"
        help={
          <p>
            The most that each category holds during a step, read off the buffers that are allocated. They do not all
            reach that at the same moment, so a run's peak can be less than its bar.
          </p>
        }
        rows={rows}
        empty="Where each run's memory goes"
      />
      <LineChart
        title="Loss against memory"
        note={summaries[0].provisional && dots.length > 0 ? "validation, provisional" : "validation"}
        help={
          <p>Low and to the left is best. The dashed frontier joins the runs that no other beats on both counts.</p>
        }
        actions={<Segmented label="Memory counted" value={cost} choices={COSTS} onChange={setCost} />}
        curves={[frontierOf(dots.map(({ series }) => series[0][0])), ...dots]}
        x={{ label: COST_LABELS[cost], format: formatBytes, unit: "bytes", include: cost === "peak" ? [] : [0] }}
        y={{ label: "Validation loss", format: formatLoss }}
        xPadding={0.04}
        empty="What loss that memory buys"
      />
    </div>
  );
}
