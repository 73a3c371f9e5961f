import { type ReactElement, useState } from "react";
import { SPECTRA, type SpectrumOf } from "../../experiment/results/spectrum.ts";
import { Segmented } from "../kit/Segmented.tsx";
import type { Entry } from "../state/entries.ts";
import { FinalMeasures } from "./FinalMeasures.tsx";
import { useFinalSpectra } from "./final-spectra.ts";
import { Measures } from "./Measures.tsx";
import type { Matrix } from "./matrices.ts";
import { SpectrumChart } from "./SpectrumChart.tsx";

const LAYOUTS = { time: "One run over time", runs: "All runs" };

const recorded = (entries: Entry[], of: SpectrumOf): boolean =>
  entries.some(({ seeds }) => seeds.some(({ spectra }) => spectra?.[of]));

interface SpectraProps {
  /** The run that can be followed over time. */
  entry: Entry;
  entries: Entry[];
  matrix: Matrix;
  steps: number;
  empty: string;
}

/** The spectra that a race takes as it goes, with `diagnostics.spectra`. */
export function SpectraOverTime({ entry, entries, matrix, steps, empty }: SpectraProps): ReactElement {
  const [layout, chooseLayout] = useState<keyof typeof LAYOUTS>("runs");
  const charted = SPECTRA.filter((of) => of !== "change" || recorded(entries, of));
  const followed = layout === "time" ? entry : undefined;
  return (
    <>
      <div className="inspect-heading row">
        <h2>Singular values</h2>
        <Segmented label="Singular values of" value={layout} choices={LAYOUTS} onChange={chooseLayout} />
      </div>
      <div className={charted.length === 4 ? "inspect-charts four" : "inspect-charts"}>
        {charted.map((of) => (
          <SpectrumChart key={of} of={of} entry={followed} entries={entries} matrix={matrix} empty={empty} />
        ))}
      </div>
      <Measures entries={entries} matrix={matrix} steps={steps} empty={empty} />
    </>
  );
}

/** Those of the finished models, which need no switch. */
export function FinalSpectra({ entries, matrix }: Pick<SpectraProps, "entries" | "matrix">): ReactElement | null {
  const measuring = useFinalSpectra(entries);
  const charted = (["weight", "change"] as const).filter((of) => recorded(entries, of));
  if (charted.length === 0 && !measuring) return null;
  return (
    <>
      <div className="inspect-heading row">
        <h2>Singular values of the finished models</h2>
        {measuring && <span className="faint">Measuring…</span>}
      </div>
      {charted.map((of) => (
        <div key={of} className="inspect-charts">
          <SpectrumChart of={of} entries={entries} matrix={matrix} empty="This matrix is zero" />
          <FinalMeasures of={of} entries={entries} matrix={matrix} />
        </div>
      ))}
    </>
  );
}
