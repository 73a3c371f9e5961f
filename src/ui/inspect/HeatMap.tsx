import { type CSSProperties, type ReactElement, useState } from "react";
import { formatCount } from "../../common/format.ts";
import { curveValueAt } from "../chart/trace.ts";
import { Panel, Table } from "../kit/surfaces.tsx";
import type { Entry } from "../state/entries.ts";
import type { Matrix } from "./matrices.ts";

interface HeatMapProps {
  entry: Entry;
  /** All runs, which share one colour scale. */
  entries: Entry[];
  matrices: Matrix[];
  chosen: Matrix;
  onChoose(name: string): void;
}

const ranksOf = (entry: Entry) => entry.seeds[0]?.matrices?.stableRank ?? {};

/** The stable rank of every matrix of one run, by layer and kind. It also chooses the matrix for the other panels. */
export function HeatMap({ entry, entries, matrices, chosen, onChoose }: HeatMapProps): ReactElement {
  const [pinned, pin] = useState<number>();
  const ranks = ranksOf(entry);
  const steps = (ranks[matrices[0].name] ?? []).map(([step]) => step);
  const at = Math.min(pinned ?? steps.length, steps.length - 1);
  const highest = entries
    .flatMap((each) => Object.values(ranksOf(each)).flat())
    .reduce((most, [, rank]) => Math.max(most, rank), 0);
  const layers = [...new Set(matrices.map(({ layer }) => layer))];
  const row = (layer: number): Matrix[] => matrices.filter((matrix) => matrix.layer === layer);

  const cell = ({ name, label }: Matrix): ReactElement => {
    const rank = at < 0 ? undefined : curveValueAt(ranks[name] ?? [], steps[at]);
    const text = rank?.toFixed(2) ?? "–";
    return (
      <td key={name}>
        <button
          type="button"
          className="heat"
          style={{ "--heat": (rank ?? 0) / (highest || 1), "--hue": entry.look.color } as CSSProperties}
          aria-label={`${label}: ${text}`}
          aria-pressed={name === chosen.name}
          onClick={() => onChoose(name)}
        >
          {text}
        </button>
      </td>
    );
  };

  return (
    <Panel
      title="Stable rank by matrix"
      note={entry.run.label}
      className="heat-map"
      help={
        <p>
          Each cell is one weight matrix: the deeper its colour, the more of its directions it uses. All runs share the
          scale, and the first seed is shown. Press a cell to see that matrix in the other panels.
        </p>
      }
    >
      <Table label="Stable rank by layer and matrix">
        <thead>
          <tr>
            <th scope="col">Layer</th>
            {row(0).map(({ kind }) => (
              <th scope="col" key={kind}>
                {kind}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {layers.map((layer) => (
            <tr key={layer}>
              <th scope="row">{layer}</th>
              {row(layer).map(cell)}
            </tr>
          ))}
        </tbody>
      </Table>
      {steps.length > 1 && (
        <label className="heat-step row small">
          <span>Step {formatCount(steps[at])}</span>
          <input
            type="range"
            min={0}
            max={steps.length - 1}
            value={at}
            onChange={({ target }) => pin(target.valueAsNumber < steps.length - 1 ? target.valueAsNumber : undefined)}
          />
        </label>
      )}
    </Panel>
  );
}
