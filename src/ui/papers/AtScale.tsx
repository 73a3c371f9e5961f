import { type ReactElement, useMemo } from "react";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { AT_SCALE, NOT_AT_SCALE } from "../../experiment/studies/papers/at-scale.ts";
import {
  describeAtScale,
  formatAtScale,
  paperBytes,
  plannedBytes,
  type ScaleFigure,
} from "../../experiment/studies/papers/scale-figure.ts";
import { Panel, Table } from "../kit/surfaces.tsx";
import { usePlans } from "../planner/usePlans.ts";

const TITLE = "Memory at the paper's size";
const HELP =
  "The planner calculates what each run would allocate on the paper's own model. Nothing is trained, and no GPU is needed.";

function Figures({ figure }: { figure: ScaleFigure }): ReactElement {
  const config = useMemo(() => resolveConfig(figure.config), [figure]);
  const outcomes = usePlans(config);
  return (
    <>
      <p>{describeAtScale(figure)}</p>
      <Table label={TITLE}>
        <thead>
          <tr>
            <th scope="col">Run</th>
            <th scope="col" className="number">{`The paper's ${figure.source}`}</th>
            <th scope="col" className="number">
              Planned
            </th>
          </tr>
        </thead>
        <tbody>
          {config.runs.map(({ label }, index) => {
            const outcome = outcomes[index];
            return (
              <tr key={label}>
                <th scope="row">{label}</th>
                <td className="number">{formatAtScale(figure, paperBytes(figure, index))}</td>
                {outcome?.plan ? (
                  <td className="number">{formatAtScale(figure, plannedBytes(figure, outcome.plan))}</td>
                ) : (
                  <td className="number faint">{outcome?.problem ?? "Calculating…"}</td>
                )}
              </tr>
            );
          })}
        </tbody>
      </Table>
      <p className="faint small">{figure.difference}</p>
    </>
  );
}

/** A paper's memory figure beside the planner's, or why it has none to compare. */
export function AtScale({ paperId }: { paperId: string }): ReactElement {
  const figure = AT_SCALE[paperId];
  return (
    <Panel title={TITLE} help={figure && HELP}>
      {figure ? <Figures figure={figure} /> : <p className="faint">{NOT_AT_SCALE[paperId]}</p>}
    </Panel>
  );
}
