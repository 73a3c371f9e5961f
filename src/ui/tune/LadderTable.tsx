import type { ReactElement } from "react";
import { formatBytes, formatNumber } from "../../common/format.ts";
import { hasExamples } from "../../experiment/config/config.ts";
import type { Ladder } from "../../experiment/sweep/format.ts";
import { ladderPoints } from "../../experiment/sweep/ladder.ts";
import { describeAccuracy } from "../../experiment/sweep/notes.ts";
import { lookOf, Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Badge, Table } from "../kit/surfaces.tsx";
import { useExperiment } from "../state/experiment.ts";
import { BYTE_AXES } from "./ladder-figure.ts";
import { OutcomeText } from "./OutcomeText.tsx";

export function LadderTable({ ladder }: { ladder: Ladder }): ReactElement {
  const slots = useExperiment((state) => state.slots);
  const scored = hasExamples(ladder.config.data);
  const headings = [
    ladder.option,
    "Validation loss",
    ...(scored ? ["Accuracy"] : []),
    ...Object.values(BYTE_AXES),
    "Best learning rate",
    "Rates tried",
  ];
  return (
    <Table label="Rungs">
      <thead>
        <tr>
          <th>Run</th>
          {headings.map((heading) => (
            <th key={heading} className="number">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {ladderPoints(ladder).map((point) => (
          <tr key={`${point.run} ${point.value}`} {...highlights(`run-${slots[point.run]}`)}>
            <th scope="row">
              <Swatch look={lookOf(slots[point.run])} /> {point.label}
            </th>
            <td className="number">
              {point.value === null ? <span className="faint">reference</span> : String(point.value)}
            </td>
            <td className="number">
              <OutcomeText outcome={point} />
            </td>
            {scored && <td className="number">{point.accuracy && describeAccuracy(point.accuracy)}</td>}
            <td className="number">{point.optimizerState !== null && formatBytes(point.optimizerState)}</td>
            <td className="number">{point.peak !== null && formatBytes(point.peak)}</td>
            <td className="number">
              {point.edge && <Badge tone="warn">at the edge</Badge>} {point.lr !== null && formatNumber(point.lr)}
            </td>
            <td className="number faint">{point.trials}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
