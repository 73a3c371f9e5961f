import { ArrowDown, ArrowUp } from "lucide-react";
import { type ReactElement, useState } from "react";
import { formatBytes, formatNumber, formatPercent } from "../../common/format.ts";
import type { LeaderboardRow } from "../../experiment/studies/leaderboard-rows.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Badge, Table } from "../kit/surfaces.tsx";
import { LossFigure, SpreadFigure } from "../race/LossFigure.tsx";
import { NONE, VerdictCells } from "../race/VerdictCells.tsx";
import { COLUMNS, type Order, sortedRows } from "./columns.ts";
import { idOf, kindOf } from "./kinds.ts";
import { TuningSparkline } from "./TuningSparkline.tsx";

interface RowsProps {
  rows: LeaderboardRow[];
  baseline: number;
  chosen: number[];
  onToggle(index: number): void;
}

export function Rows({ rows, baseline, chosen, onToggle }: RowsProps): ReactElement {
  const [order, setOrder] = useState<Order>({ column: "#", descending: false });
  const scored = rows.some(({ accuracy }) => accuracy);
  const Arrow = order.descending ? ArrowDown : ArrowUp;
  return (
    <Table label="Recorded results">
      <thead>
        <tr>
          {COLUMNS.filter(({ name }) => scored || name !== "Accuracy").map(({ name, text, highestFirst = false }) => {
            const sorted = name === order.column;
            const sort = (): void => setOrder({ column: name, descending: sorted ? !order.descending : highestFirst });
            return (
              <th
                key={name}
                className={text ? undefined : "number"}
                aria-sort={sorted ? (order.descending ? "descending" : "ascending") : undefined}
              >
                <button type="button" className="sort" onClick={sort}>
                  {name}
                  {sorted && <Arrow aria-hidden />}
                </button>
              </th>
            );
          })}
        </tr>
      </thead>
      <tbody>
        {sortedRows(rows, order).map((row) => (
          <tr key={row.index} data-own={row.own} {...highlights(idOf(row))}>
            <td className="number faint">{row.rank ?? ""}</td>
            <th scope="row">
              <label className="leaderboard-name">
                <input
                  type="checkbox"
                  disabled={row.own}
                  checked={chosen.includes(row.index)}
                  onChange={() => onToggle(row.index)}
                />
                {row.label}
              </label>
            </th>
            <td className="number">
              <LossFigure row={row} />
            </td>
            {scored && (
              <td className="number">
                <SpreadFigure value={row.accuracy} format={formatPercent} />
              </td>
            )}
            <VerdictCells verdict={row.verdict} isBaseline={row.index === baseline} />
            <td className="number">{formatBytes(row.memory.optimizerState)}</td>
            <td className="number">{formatBytes(row.memory.peak)}</td>
            <td className="number">
              {row.tuning.edge && <Badge tone="warn">at the edge</Badge>}{" "}
              {row.tuning.best === null ? NONE : formatNumber(row.tuning.best)} <TuningSparkline {...row.tuning} />
            </td>
            <td className="faint">
              <Swatch look={kindOf(row).look} /> {kindOf(row).label}
            </td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
