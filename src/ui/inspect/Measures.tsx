import { type ReactElement, useState } from "react";
import type { RunResult } from "../../experiment/results/results.ts";
import {
  energyRank,
  entropyRank,
  isUnresolved,
  logCondition,
  normalizedStableRank,
  type SpectrumOf,
} from "../../experiment/results/spectrum.ts";
import { LineChart } from "../chart/LineChart.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import type { Entry } from "../state/entries.ts";
import { curvesBy, INSPECT_GROUP, stepAxis } from "./curves.ts";
import type { Matrix } from "./matrices.ts";
import { SPECTRUM_NAMES } from "./SpectrumChart.tsx";

interface Measure {
  title: string;
  help: string;
  of(values: number[], of: SpectrumOf): number;
}

export const MEASURES: Measure[] = [
  { title: "Stable rank", help: "Σσ² over the largest σ², as a share of the full rank.", of: normalizedStableRank },
  { title: "Entropy rank", help: "An effective rank: the exponential of the entropy of σ / Σσ.", of: entropyRank },
  { title: "Energy rank", help: "An effective rank: the fewest singular values that hold 90% of Σσ².", of: energyRank },
  {
    title: "Log condition number",
    help: "ln of the largest singular value over the smallest. A run marked ≥ has a smallest one that is lost in rounding, so its figure is a lower bound.",
    of: logCondition,
  },
];

interface MeasuresProps {
  entries: Entry[];
  matrix: Matrix;
  steps: number;
  empty: string;
}

/** What the spectra come to, over time, for every run. */
export function Measures({ entries, matrix, steps, empty }: MeasuresProps): ReactElement {
  const [of, choose] = useState<SpectrumOf>("update");
  const history = ({ spectra }: RunResult): [number, number[]][] => spectra?.[of]?.[matrix.name] ?? [];
  const bounded = (entry: Entry): Entry =>
    entry.seeds.flatMap(history).some(([, values]) => isUnresolved(values, of))
      ? { ...entry, run: { ...entry.run, label: `≥ ${entry.run.label}` } }
      : entry;
  return (
    <>
      <div className="inspect-heading row">
        <h2>Rank and condition</h2>
        <Segmented label="Rank and condition of" value={of} choices={SPECTRUM_NAMES} onChange={choose} />
      </div>
      <div className="inspect-charts four">
        {MEASURES.map((measure) => (
          <LineChart
            key={measure.title}
            title={measure.title}
            note={of}
            help={<p>{measure.help}</p>}
            group={INSPECT_GROUP}
            curves={curvesBy(measure.of === logCondition ? entries.map(bounded) : entries, (result) =>
              history(result).map(([step, values]) => [step, measure.of(values, of)]),
            )}
            x={stepAxis(steps)}
            y={{ label: measure.title, include: [0] }}
            empty={empty}
          />
        ))}
      </div>
    </>
  );
}
