import type { ReactElement } from "react";
import { formatNumber } from "../../common/format.ts";
import { type SweepPoint, sweepCurves } from "../../experiment/sweep/curves.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { lookOf, Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Badge, Table } from "../kit/surfaces.tsx";
import { useExperiment } from "../state/experiment.ts";
import { OutcomeText } from "./OutcomeText.tsx";
import { SweepChart, tuningCurves } from "./SweepChart.tsx";

function Point({ point, best }: { point: SweepPoint; best: boolean }): ReactElement {
  return (
    <td className="number trial" data-best={best}>
      <span className="faint small">{formatNumber(point.value)}</span>
      <div>
        <OutcomeText outcome={point} />
        {best && <span className="visually-hidden"> (best)</span>}
      </div>
    </td>
  );
}

/** Loss against the value for each run, as a chart and as figures. */
export function SweepResults({ sweep }: { sweep: Sweep }): ReactElement {
  const slots = useExperiment((state) => state.slots);
  const { option, grids, config } = sweep;
  const rows = sweepCurves(sweep);
  const values = [...new Set(grids.flat())].sort((a, b) => a - b);
  const columns = Math.max(...grids.map((grid) => grid.length));
  const curves = tuningCurves(sweep, (run) => ({ id: `run-${slots[run]}`, look: lookOf(slots[run]) }));
  return (
    <>
      <SweepChart
        option={option}
        note="validation, at the end of the schedule"
        className="dialog-chart"
        curves={curves}
        values={values}
      />
      <Table label="Trials">
        <thead>
          <tr>
            <th>Run</th>
            <th className="number">Now</th>
            <th className="number">Best</th>
            <th className="number">Trials</th>
            <th className="number" colSpan={columns}>
              Each {option} tried, and its loss
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map(({ run, label, points, best, complete, edge, trials }) => (
            <tr key={run} {...highlights(`run-${slots[run]}`)}>
              <th scope="row">
                <Swatch look={lookOf(slots[run])} /> {label}
              </th>
              <td className="number faint">{String(config.runs[run].options[option])}</td>
              <td className="number">
                {edge && <Badge tone="warn">at the edge</Badge>} <b>{complete ? (best ?? "none") : "…"}</b>
              </td>
              <td className="number faint">{trials}</td>
              {points.map((point) => (
                <Point key={point.value} point={point} best={complete && point.value === best} />
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
    </>
  );
}
