import type { ReactElement } from "react";
import { formatNumber } from "../../common/format.ts";
import { isUnresolved, logCondition, type SpectrumOf } from "../../experiment/results/spectrum.ts";
import { spread } from "../../experiment/results/statistics.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Panel, Table } from "../kit/surfaces.tsx";
import type { Entry } from "../state/entries.ts";
import { MEASURES } from "./Measures.tsx";
import type { Matrix } from "./matrices.ts";
import { SPECTRUM_NAMES } from "./SpectrumChart.tsx";

const HELP = MEASURES.map(({ title, help }) => (
  <p key={title}>
    <strong>{title}.</strong> {help}
  </p>
));

interface FinalMeasuresProps {
  entries: Entry[];
  matrix: Matrix;
  of: SpectrumOf;
}

/** What the finished models' spectra come to, as a mean over the seeds. */
export function FinalMeasures({ entries, matrix, of }: FinalMeasuresProps): ReactElement {
  const row = ({ id, look, run, seeds, hidden }: Entry): ReactElement | undefined => {
    const finals = seeds.flatMap(({ spectra }) => spectra?.[of]?.[matrix.name]?.slice(-1) ?? []);
    if (hidden || finals.length === 0) return undefined;
    const bounded = finals.some(([, values]) => isUnresolved(values, of));
    return (
      <tr key={id} {...highlights(id)}>
        <th scope="row">
          <span className="row">
            <Swatch look={look} />
            {run.label}
          </span>
        </th>
        {MEASURES.map((measure) => {
          const figure = spread(finals.map(([, values]) => measure.of(values, of)).filter(Number.isFinite));
          return (
            <td key={measure.title} className="number">
              {figure && bounded && measure.of === logCondition && "≥ "}
              {figure ? formatNumber(Number(figure.mean.toPrecision(3))) : "–"}
            </td>
          );
        })}
      </tr>
    );
  };
  const title = `${SPECTRUM_NAMES[of]}: rank and condition`;
  return (
    <Panel title={title} note={matrix.label} help={HELP} className="final-measures">
      <Table label={title}>
        <thead>
          <tr>
            <th scope="col">Run</th>
            {MEASURES.map((measure) => (
              <th key={measure.title} scope="col" className="number">
                {measure.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{entries.map(row)}</tbody>
      </Table>
    </Panel>
  );
}
