import type { ReactElement } from "react";
import { formatLoss } from "../../common/format.ts";
import { sweepCurves, trialLoss, trialSeeds } from "../../experiment/sweep/curves.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";

type Identity = Pick<Curve, "id" | "look">;

/** Loss against the value, for each run that `identify` knows. */
export function tuningCurves(sweep: Sweep, identify: (run: number) => Identity | undefined): Curve[] {
  return sweepCurves(sweep).flatMap(({ run, label, points }): Curve[] => {
    const finished = points.filter(({ valLoss }) => valLoss).map(({ value }) => value);
    const own = sweep.trials.filter((trial) => trial.run === run && finished.includes(trial.value));
    const series = trialSeeds(sweep).map((seed) =>
      own.flatMap((trial) => {
        const loss = trial.seed === seed ? trialLoss(trial) : undefined;
        return loss === undefined ? [] : [[trial.value, loss] as const];
      }),
    );
    const identity = identify(run);
    return identity ? [{ ...identity, label, series, dots: true }] : [];
  });
}

interface SweepChartProps {
  option: string;
  note: string;
  curves: Curve[];
  /** All the values that the axis must hold, rising. */
  values?: number[];
  className?: string;
  tags?: boolean;
  context?: string;
  /** What the trials were judged by. */
  loss?: string;
}

export function SweepChart(props: SweepChartProps): ReactElement {
  const { option, note, curves, values = [], className, tags, context, loss = "Validation loss" } = props;
  const ticks = curves.length === 1 && values.length > 0 && values.length <= 10 ? values : undefined;
  return (
    <LineChart
      title={`Loss against ${option}`}
      note={note}
      className={className}
      tags={tags}
      context={context}
      curves={curves}
      x={{ label: option, log: values.every((value) => value > 0), include: values, ticks }}
      y={{ label: loss, format: formatLoss }}
      xPadding={0.03}
      empty="A point appears as each trial ends."
    />
  );
}
