import { type ReactElement, useState } from "react";
import { formatLoss, plural } from "../../common/format.ts";
import { hasExamples } from "../../experiment/config/config.ts";
import type { Metric } from "../../experiment/results/verdict.ts";
import type { Ladder } from "../../experiment/sweep/format.ts";
import { ladderPoints } from "../../experiment/sweep/ladder.ts";
import type { ChartAxis } from "../chart/axis.ts";
import { LineChart } from "../chart/LineChart.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import { useExperiment } from "../state/experiment.ts";
import { type Across, BYTE_AXES, EDGE_MARK, ladderFigure } from "./ladder-figure.ts";

const METRIC_NAMES: Record<Metric, string> = { valLoss: "Loss", accuracy: "Accuracy" };
const METRIC_AXES: Record<Metric, ChartAxis> = {
  valLoss: { label: "Validation loss", format: formatLoss, titled: true },
  accuracy: { label: "Validation accuracy", format: (share) => `${(100 * share).toFixed(1)}%`, titled: true },
};

/** The ladder's figure. Its title, axes and legend say all that it takes to read a saved picture. */
export function LadderChart({ ladder }: { ladder: Ladder }): ReactElement {
  const slots = useExperiment((state) => state.slots);
  const [across, setAcross] = useState<Across>("option");
  const [chosen, setChosen] = useState<Metric>("valLoss");
  const { option, config } = ladder;
  const scored = hasExamples(config.data);
  const metric = scored ? chosen : "valLoss";
  const { curves, x } = ladderFigure(ladder, across, metric, slots);
  const { length: seeds } = config.training.seeds;
  const note = [
    across !== "option" && `labelled by ${option}`,
    seeds > 1 ? `mean ± s.d. of ${plural(seeds, "seed")}` : "one seed",
    "learning rate tuned at every point",
    ladderPoints(ladder).some(({ edge, valLoss }) => edge && valLoss) && `${EDGE_MARK} at the edge of its grid`,
  ];
  return (
    <>
      <div className="row ladder-axes">
        {scored && <Segmented label="Vertical axis" value={metric} choices={METRIC_NAMES} onChange={setChosen} />}
        <span className="faint">{scored ? "against" : "Loss against"}</span>
        <Segmented label="Horizontal axis" value={across} choices={{ option, ...BYTE_AXES }} onChange={setAcross} />
      </div>
      <LineChart
        key={across + option}
        title={`${METRIC_NAMES[metric]} against ${across === "option" ? option : x.label.toLowerCase()}`}
        note={note.filter(Boolean).join("; ")}
        className="dialog-chart ladder-chart"
        curves={curves}
        x={x}
        y={METRIC_AXES[metric]}
        xPadding={0.06}
        tags={false}
        showLegend
        empty="A point appears when its rung has been tuned, and trained on the reported seeds."
      />
    </>
  );
}
