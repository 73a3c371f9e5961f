import { type ReactNode, useDeferredValue } from "react";
import { formatLoss } from "../../common/format.ts";
import { summarize } from "../../experiment/results/summary.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { Panel, Table } from "../kit/surfaces.tsx";
import { tabulate, useEntries } from "../state/entries.ts";
import { useExperiment } from "../state/experiment.ts";
import { SpreadFigure } from "./LossFigure.tsx";

/** The loss on the starting model's own texts, before and after each run. */
export function ForgettingPanel(): ReactNode {
  const config = useExperiment((state) => state.config);
  const entries = useDeferredValue(useEntries());
  if (!config.start?.model || !config.diagnostics.forgetting) return null;
  const rows = summarize(tabulate(config, entries)).filter(
    ({ index, forgetting }) => forgetting.length > 0 && !entries[index].hidden,
  );
  const texts = rows[0]?.forgetting ?? [];
  return (
    <Panel
      title="Forgetting"
      note="validation loss on the base model's own texts"
      help={
        <p>
          Fine-tuning on something new costs a model some of what it knew. Each finished run is scored on the texts that
          the base model was pretrained on: the further its loss lies above the base model's, the more it has forgotten.
          A run from scratch had nothing to forget, and is left out.
        </p>
      }
    >
      {rows.length === 0 ? (
        <p className="faint">Each run is measured when it finishes.</p>
      ) : (
        <Table label="Forgetting">
          <thead>
            <tr>
              <th>Run</th>
              {texts.map(({ text }) => (
                <th key={text} className="number">
                  {text}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            <tr>
              <th scope="row">Before fine-tuning</th>
              {texts.map(({ text, before }) => (
                <td key={text} className="number">
                  {formatLoss(before)}
                </td>
              ))}
            </tr>
            {rows.map(({ index, label, forgetting }) => (
              <tr key={entries[index].id} {...highlights(entries[index].id)}>
                <th scope="row">
                  <span className="row">
                    <Swatch look={entries[index].look} />
                    <span className="run-label truncate">{label}</span>
                  </span>
                </th>
                {forgetting.map(({ text, after }) => (
                  <td key={text} className="number">
                    <SpreadFigure value={after} format={formatLoss} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </Table>
      )}
    </Panel>
  );
}
