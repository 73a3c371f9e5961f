import type { ReactElement } from "react";
import { formatBytes } from "../../common/format.ts";
import type { Summary } from "../../experiment/results/summary.ts";
import { FAMILIES } from "../../methods/declaration.ts";
import { findMethod } from "../../methods/registry.ts";
import { type Look, lookOf, Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Table } from "../kit/surfaces.tsx";
import { LossFigure } from "../race/LossFigure.tsx";
import { VerdictCells } from "../race/VerdictCells.tsx";

const FAMILY_LOOKS = Object.entries(FAMILIES).map(([family, label], slot) => ({
  family,
  label,
  look: lookOf(slot),
}));

export function familyOf({ method }: Summary): { label: string; look: Look } {
  return FAMILY_LOOKS.find(({ family }) => family === findMethod(method)?.family) ?? FAMILY_LOOKS[0];
}

export const idOf = ({ index }: Summary): string => `recorded-${index}`;

interface RowsProps {
  rows: Summary[];
  baseline: number;
  chosen: number[];
  onToggle(index: number): void;
}

export function Rows({ rows, baseline, chosen, onToggle }: RowsProps): ReactElement {
  return (
    <Table label="Recorded results">
      <thead>
        <tr>
          <th className="number place">#</th>
          <th>Method</th>
          <th className="number">Validation loss</th>
          <th className="number">Difference</th>
          <th>Verdict</th>
          <th className="number">Optimizer state</th>
          <th className="number">Peak memory</th>
          <th className="number">Step time</th>
          <th>Family</th>
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.index} {...highlights(idOf(row))}>
            <td className="number faint">{row.rank ?? ""}</td>
            <th scope="row">
              <label className="leaderboard-name">
                <input type="checkbox" checked={chosen.includes(row.index)} onChange={() => onToggle(row.index)} />
                {row.label}
              </label>
            </th>
            <td className="number">
              <LossFigure row={row} />
            </td>
            <VerdictCells verdict={row.verdict} isBaseline={row.index === baseline} />
            <td className="number">{formatBytes(row.memory.optimizerState)}</td>
            <td className="number">{formatBytes(row.memory.peak)}</td>
            <td className="number">{row.stepMs?.toFixed(1)} ms</td>
            <td className="faint">
              <Swatch look={familyOf(row).look} /> {familyOf(row).label}
            </td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
