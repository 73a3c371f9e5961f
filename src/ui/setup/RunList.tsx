import { ChevronDown, Code, Copy, Plus, Trash2 } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import type { Config } from "../../experiment/config/config.ts";
import { precisionWords } from "../../experiment/config/run-names.ts";
import { changedOptions } from "../../experiment/config/variants.ts";
import { lookOf, Swatch } from "../chart/look.tsx";
import { highlight, highlights } from "../chart/pointer.ts";
import { Boundary } from "../kit/Boundary.tsx";
import { Button, IconButton } from "../kit/Button.tsx";
import { onDemand } from "../kit/onDemand.ts";
import { tell } from "../messages.ts";
import { editRuleOf, keepRuleOf, useEditor, writeOwnRule } from "../state/editor.ts";
import { addRun, duplicateRun, edit, freeSlot, removeRun, toggleHidden, useExperiment } from "../state/experiment.ts";
import { RunForm } from "./RunForm.tsx";

const AddRun = onDemand(() => import("./AddRun.tsx"), "AddRun");

/** The options that most tell a run apart: its rate, its rank, and whatever was changed. */
function gistOf(config: Config, index: number): string {
  const { options } = config.runs[index];
  const shown = { lr: options.lr, rank: options.rank, ...changedOptions(config.runs[index], config) };
  return Object.entries(shown)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name} ${value}`))
    .concat(precisionWords(config.runs[index]))
    .join(" · ");
}

export function RunList(): ReactElement {
  const { config, slots, hidden } = useExperiment();
  const [open, setOpen] = useState<number>();
  const [adding, setAdding] = useState(false);
  // The dialog's cards can open the editor.
  useEffect(() => useEditor.subscribe(({ draft }) => draft && setAdding(false)), []);
  const duplicate = (index: number): void => {
    const slot = freeSlot();
    const refusal = duplicateRun(index);
    if (refusal) tell({ tone: "bad", title: "The run cannot be duplicated.", text: refusal });
    else setOpen(slot);
  };
  const remove = (index: number): void => {
    keepRuleOf(index);
    removeRun(index);
    highlight();
    if (open === slots[index]) setOpen(undefined);
    document.getElementById("add-run")?.focus({ preventScroll: true });
  };
  return (
    <div className="runs">
      <div className="row runs-head">
        <h2>Runs</h2>
        <Button id="add-run" className="push" icon={Plus} onClick={() => setAdding(true)}>
          Add a run
        </Button>
      </div>
      <ul className="plain-list" aria-label="Runs">
        {config.runs.map((run, index) => {
          const slot = slots[index];
          const shown = !hidden.includes(slot);
          return (
            <li key={slot} className="run" data-open={open === slot} data-shown={shown}>
              <div className="run-row" {...highlights(`run-${slot}`)}>
                <button
                  type="button"
                  className="run-swatch"
                  aria-pressed={shown}
                  aria-label={`Show ${run.label} in the charts`}
                  title={shown ? "Hide from the charts" : "Show in the charts"}
                  onClick={() => toggleHidden(slot)}
                >
                  <Swatch look={lookOf(slot)} />
                </button>
                <button
                  type="button"
                  className="run-name"
                  title={run.label}
                  aria-expanded={open === slot}
                  onClick={() => setOpen(open === slot ? undefined : slot)}
                >
                  <b className="run-label truncate">{run.label}</b>
                  <span className="truncate faint small">{gistOf(config, index)}</span>
                  <ChevronDown aria-hidden />
                </button>
                <div className="run-actions">
                  <IconButton icon={Copy} label={`Duplicate ${run.label}`} onClick={() => duplicate(index)} />
                  <IconButton
                    icon={Trash2}
                    label={`Remove ${run.label}`}
                    disabled={slots.length === 1}
                    onClick={() => remove(index)}
                  />
                </div>
              </div>
              {open === slot && (
                <RunForm config={config} index={index} edit={edit} onEditRule={() => editRuleOf(index)} />
              )}
            </li>
          );
        })}
      </ul>
      <Button id="write-rule" className="write-rule" icon={Code} onClick={writeOwnRule}>
        Write your own optimizer
      </Button>
      <Boundary>{adding && <AddRun config={config} onAdd={addRun} onClose={() => setAdding(false)} />}</Boundary>
    </div>
  );
}
