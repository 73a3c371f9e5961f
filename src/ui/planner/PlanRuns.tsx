import { ChevronDown, Copy, ListPlus, Plus, Trash2 } from "lucide-react";
import { type ReactElement, useState } from "react";
import type { RunInput } from "../../experiment/config/config.ts";
import { METHODS } from "../../methods/registry.ts";
import { Button, IconButton } from "../kit/Button.tsx";
import { Menu } from "../kit/overlays.tsx";
import { tell } from "../messages.ts";
import { AddRun } from "../setup/AddRun.tsx";
import { RunForm } from "../setup/RunForm.tsx";
import { draftOf } from "../state/drafts.ts";
import { useExperiment } from "../state/experiment.ts";
import { editPlan, usePlanner } from "./store.ts";

export function PlanRuns(): ReactElement {
  const config = usePlanner((state) => state.config);
  const [open, setOpen] = useState<number>();
  const [adding, setAdding] = useState(false);
  const change = (edit: (runs: RunInput[]) => unknown, opened?: number): void => {
    const refusal = editPlan(({ runs }) => void edit(runs));
    if (refusal) tell({ tone: "bad", title: "Those runs cannot be planned.", text: refusal });
    else setOpen(opened);
  };
  const replace = (all: RunInput[]): void => change((runs) => runs.splice(0, runs.length, ...all));
  const remove = (index: number): void => {
    change((runs) => runs.splice(index, 1));
    document.getElementById("add-plan")?.focus({ preventScroll: true });
  };
  return (
    <div className="runs">
      <div className="row runs-head">
        <h2>Runs</h2>
        <Button id="add-plan" className="push" icon={Plus} onClick={() => setAdding(true)}>
          Add a run
        </Button>
        <Menu
          trigger={<IconButton icon={ListPlus} label="Replace the runs" />}
          items={[
            { label: "Every method", onSelect: () => replace(METHODS.map(({ id }) => ({ method: id }))) },
            { label: "The runs of the race", onSelect: () => replace(draftOf(useExperiment.getState().config).runs) },
          ]}
        />
      </div>
      <ul className="plain-list" aria-label="Runs">
        {config.runs.map((run, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a run's name changes while it is edited, and its place does not
          <li key={index} className="run" data-open={open === index}>
            <div className="run-row">
              <button
                type="button"
                className="run-name"
                title={run.label}
                aria-expanded={open === index}
                onClick={() => setOpen(open === index ? undefined : index)}
              >
                <span className="truncate">
                  <b>{run.label}</b>
                  {Boolean(run.options.rank) && <span className="faint small"> rank {run.options.rank}</span>}
                </span>
                <ChevronDown aria-hidden />
              </button>
              <div className="run-actions">
                <IconButton
                  icon={Copy}
                  label={`Duplicate ${run.label}`}
                  onClick={() =>
                    change((runs) => runs.splice(index + 1, 0, { ...runs[index], label: undefined }), index + 1)
                  }
                />
                <IconButton
                  icon={Trash2}
                  label={`Remove ${run.label}`}
                  disabled={config.runs.length === 1}
                  onClick={() => remove(index)}
                />
              </div>
            </div>
            {open === index && <RunForm config={config} index={index} edit={editPlan} />}
          </li>
        ))}
      </ul>
      {adding && (
        <AddRun
          config={config}
          onAdd={(run) => editPlan(({ runs }) => void runs.push(run))}
          onClose={() => setAdding(false)}
        />
      )}
    </div>
  );
}
