import { type CSSProperties, type ReactElement, useDeferredValue, useState } from "react";
import {
  formatScore,
  formatScores,
  GRID_NOTE,
  type GridSummary,
  type Quantity,
  summarizeGrid,
} from "../../experiment/results/continual.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Segmented } from "../kit/Segmented.tsx";
import { Panel, Table } from "../kit/surfaces.tsx";
import { type Entry, useEntries } from "../state/entries.ts";
import "./continual.css";

const QUANTITIES: Record<Quantity, string> = { accuracy: "Accuracy", loss: "Loss" };
const UNITS: Record<Quantity, string> = { accuracy: "next-token accuracy, %", loss: "validation loss" };
const TOTALS: Record<Quantity, string> = { accuracy: "ACC", loss: "Mean" };

const HELP = (
  <>
    <p>
      These runs learn one text after another, each with a head of its own. A row is taken when a text ends, and scores
      all texts so far. Read down a column to see a text being forgotten: the redder a cell, the more has been lost.
    </p>
    <p>{GRID_NOTE}</p>
  </>
);

/** From 0 to 1: the share of an accuracy that is gone, or the share of a loss that is new. */
function forgotten(learned: number, now: number, quantity: Quantity): number {
  const kept = quantity === "accuracy" ? now / learned : learned / now;
  return kept < 1 ? 1 - kept : 0;
}

function Cell({ learned, now, quantity }: { learned?: number; now: number; quantity: Quantity }): ReactElement {
  if (learned === undefined) return <td className="learned">{formatScore(now, quantity)}</td>;
  return (
    <td className="revisited" style={{ "--forgotten": forgotten(learned, now, quantity) } as CSSProperties}>
      {formatScore(now, quantity)} <small>{formatScore(now - learned, quantity, true)}</small>
    </td>
  );
}

function Grid({ entry, summary, quantity }: { entry: Entry; summary: GridSummary; quantity: Quantity }): ReactElement {
  const { tasks, grid, acc, bwt } = summary;
  return (
    <li {...highlights(entry.id)}>
      <div className="continual-head">
        <Swatch look={entry.look} />
        <b className="truncate">{entry.run.label}</b>
        <dl className="push">
          <dt>{TOTALS[quantity]}</dt>
          <dd>{formatScores(acc, quantity)}</dd>
          <dt>BWT</dt>
          <dd>{formatScores(bwt, quantity, true)}</dd>
        </dl>
      </div>
      <Table label={`${entry.run.label}, ${UNITS[quantity]}`}>
        <thead>
          <tr>
            <th scope="col">After learning</th>
            {tasks.map((task, i) => (
              <th key={task} scope="col" aria-label={task} title={task}>
                Text {i + 1}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {tasks.map((after, j) => (
            <tr key={after} className={j < grid.length ? undefined : "faint"}>
              <th scope="row" className="truncate" title={after}>
                <span className="faint">{j + 1}</span> {after}
              </th>
              {tasks.map((task, i) =>
                grid[j]?.[i] === undefined ? (
                  <td key={task}>{i <= j && "–"}</td>
                ) : (
                  <Cell key={task} now={grid[j][i]} learned={i < j ? grid[i][i] : undefined} quantity={quantity} />
                ),
              )}
            </tr>
          ))}
        </tbody>
      </Table>
    </li>
  );
}

/** What each run that learns texts in turn still knows of the earlier ones. Without such a run it draws nothing. */
export function ContinualPanel(): ReactElement | null {
  const entries = useDeferredValue(useEntries());
  const [quantity, setQuantity] = useState<Quantity>("accuracy");
  const shown = entries.flatMap((entry) => {
    const summary = summarizeGrid(entry.seeds, quantity);
    return summary && !entry.hidden ? { entry, summary } : [];
  });
  if (shown.length === 0) return null;
  return (
    <Panel
      title="Continual learning"
      className="continual"
      note={UNITS[quantity]}
      help={HELP}
      actions={<Segmented label="Score shown" value={quantity} choices={QUANTITIES} onChange={setQuantity} />}
    >
      <ul>
        {shown.map(({ entry, summary }) => (
          <Grid key={entry.id} entry={entry} summary={summary} quantity={quantity} />
        ))}
      </ul>
    </Panel>
  );
}
