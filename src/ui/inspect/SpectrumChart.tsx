import type { ReactElement } from "react";
import { formatCount } from "../../common/format.ts";
import type { RunResult } from "../../experiment/results/results.ts";
import { RESOLUTION, type SpectrumOf } from "../../experiment/results/spectrum.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";
import type { Point } from "../chart/trace.ts";
import type { Entry } from "../state/entries.ts";
import { curvesBy } from "./curves.ts";
import type { Matrix } from "./matrices.ts";

export const SPECTRUM_NAMES: Record<SpectrumOf, string> = {
  weight: "Weight",
  gradient: "Gradient",
  update: "Update",
  change: "W − W₀",
};

const HELP: Record<SpectrumOf, string> = {
  weight: "How much the matrix stretches each of its directions, strongest first. A factored weight is multiplied out.",
  gradient:
    "The exact gradient on the next step's batch, whatever part of it the method sees. A few directions usually dominate.",
  update:
    "What the next step adds to the weight, without weight decay. Muon's is nearly flat; a low-rank method's ends at its rank.",
  change:
    "All that fine-tuning has added to the starting model's weight. LoRA's ends at its rank, where BAdam's and AdamW's go on to the last direction.",
};

const SHOWN_STEPS = 5;

/** Values that are only rounding noise are left out. */
function pointsOf(values: number[], of: SpectrumOf): Point[] {
  return values.flatMap((value, i): Point[] => (value > RESOLUTION[of] * values[0] ? [[i + 1, value]] : []));
}

/** A few of one run's steps, the later the deeper in colour. */
function overTime({ id, look, seeds }: Entry, of: SpectrumOf, matrix: string): Curve[] {
  const history = seeds[0]?.spectra?.[of]?.[matrix] ?? [];
  const count = Math.min(SHOWN_STEPS, history.length);
  return Array.from({ length: count }, (_, i) => {
    const share = count > 1 ? i / (count - 1) : 1;
    const [step, values] = history[Math.round(share * (history.length - 1))];
    const color = `color-mix(in oklab, ${look.color} ${Math.round(25 + 75 * share)}%, var(--surface))`;
    return { id: `${id}-${step}`, label: `step ${formatCount(step)}`, look: { color }, series: [pointsOf(values, of)] };
  });
}

interface SpectrumChartProps {
  of: SpectrumOf;
  /** The run to follow over time. Without one, every run's latest spectrum is drawn. */
  entry?: Entry;
  entries: Entry[];
  matrix: Matrix;
  empty: string;
}

export function SpectrumChart({ of, entry, entries, matrix, empty }: SpectrumChartProps): ReactElement {
  const latest = ({ spectra }: RunResult): Point[] => pointsOf(spectra?.[of]?.[matrix.name]?.at(-1)?.[1] ?? [], of);
  return (
    <LineChart
      title={`${SPECTRUM_NAMES[of]} spectrum`}
      note={entry ? `${entry.run.label}, ${matrix.label}` : `latest, ${matrix.label}`}
      help={<p>{HELP[of]} Values that are lost in rounding are left out.</p>}
      curves={entry ? overTime(entry, of, matrix.name) : curvesBy(entries, latest)}
      x={{ label: "Singular value, by size", unit: "whole", format: formatCount, include: [1] }}
      y={{ label: "σ", log: true }}
      tags={false}
      showLegend
      empty={empty}
    />
  );
}
