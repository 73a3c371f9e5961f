import type { ReactElement } from "react";
import { formatCount, formatLoss } from "../../common/format.ts";
import { groupBySeed, type Results, type RunResult } from "../../experiment/results/results.ts";
import type { Study } from "../../experiment/studies/protocol.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";
import { lookOf } from "../chart/look.tsx";
import type { Point } from "../chart/trace.ts";
import { SweepChart, tuningCurves } from "../tune/SweepChart.tsx";
import { ladderCurves } from "./ladder-curves.ts";

interface ChartProps {
  study: Study;
  results: Results;
}

const LOSS = { label: "Validation loss", format: formatLoss };

export function identityOf({ name }: Study, run: number): Pick<Curve, "id" | "look"> {
  return { id: `${name}-${run}`, look: lookOf(run) };
}

function curvesOf({ study, results }: ChartProps, pointsOf: (run: RunResult) => Point[]): Curve[] {
  return groupBySeed(results).map((seeds, index) => ({
    ...identityOf(study, index),
    label: seeds[0].label,
    series: seeds.filter(({ status }) => status === "finished").map(pointsOf),
  }));
}

function LossChart(props: ChartProps): ReactElement {
  const validated = props.results.config.diagnostics.validationCurve;
  const title = !validated
    ? "Training loss"
    : props.study.setting === "continual"
      ? "Loss on the first text"
      : LOSS.label;
  return (
    <LineChart
      title={title}
      context={props.study.title}
      note={validated ? "mean and range of the seeds" : "smoothed; mean and range of the seeds"}
      curves={curvesOf(props, ({ series }) => (validated ? series.valLoss : series.trainLoss))}
      x={{ label: "Step", format: formatCount, unit: "whole", include: [0] }}
      y={{ label: title, format: formatLoss }}
      smoothing={validated ? 0 : 0.2}
      skipStart={0.25}
      tags={false}
      showLegend
    />
  );
}

function LadderChart({ study, results, option }: ChartProps & { option: string }): ReactElement {
  const { curves, values } = ladderCurves(results, option, (run) => identityOf(study, run));
  return (
    <LineChart
      title={`Loss against ${option}`}
      note="learning rate tuned at every point"
      curves={curves}
      x={{ label: option, ticks: [...values.keys()], format: (rung) => String(values[Math.round(rung)] ?? "") }}
      y={LOSS}
      xPadding={0.06}
      tags={false}
      showLegend
    />
  );
}

function CompressionChart(props: ChartProps): ReactElement {
  const truncated = ({ compression }: RunResult): Point[] =>
    compression?.truncated.flatMap((loss, i): Point[] =>
      loss === null ? [] : [[100 * compression.ratios[i], loss]],
    ) ?? [];
  return (
    <LineChart
      title="Loss against compression"
      context={props.study.title}
      note="each matrix cut to low rank"
      curves={curvesOf(props, truncated).map((curve) => ({ ...curve, dots: true }))}
      x={{ label: "Numbers removed (%)" }}
      y={LOSS}
      xPadding={0.03}
      tags={false}
    />
  );
}

export function StudyCharts(props: ChartProps & { sweep: Sweep | undefined }): ReactElement {
  const { study, results, sweep } = props;
  const labels = results.config.runs.map(({ label }) => label);
  const identify = (run: number): Pick<Curve, "id" | "look"> | undefined => {
    const index = labels.indexOf(sweep?.config.runs[run].label ?? "");
    return index < 0 ? undefined : identityOf(study, index);
  };
  return (
    <div className="study-charts">
      <LossChart {...props} />
      {study.ladder && <LadderChart {...props} option={study.ladder} />}
      {study.compression && <CompressionChart {...props} />}
      {sweep && (
        <SweepChart
          option="learning rate"
          loss={study.setting === "continual" ? "Mean loss on all texts" : undefined}
          context={study.title}
          note={`the tuning, on seed ${sweep.tuningSeed}`}
          curves={tuningCurves(sweep, identify)}
          tags={false}
        />
      )}
    </div>
  );
}
