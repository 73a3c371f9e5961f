import { Plus } from "lucide-react";
import type { ReactElement } from "react";
import { CONTROL_RUNS } from "../../experiment/config/runs.ts";
import { Button } from "../kit/Button.tsx";
import { Dialog } from "../kit/overlays.tsx";
import { Gallery } from "../papers/Gallery.tsx";

interface AddRunProps {
  /** Offers the controls too. */
  fineTuning?: boolean;
  /** May refuse the run, by returning the reason. */
  onAdd(run: { method: string }): string | undefined;
  onClose(): void;
}

export function AddRun({ fineTuning, onAdd, onClose }: AddRunProps): ReactElement {
  const add = (run: { method: string }): string | undefined => {
    const refusal = onAdd(run);
    if (!refusal) onClose();
    return refusal;
  };
  return (
    <Dialog title="Add a run" size="wide" onClose={onClose}>
      {fineTuning && (
        <div className="row">
          <span className="faint">Controls for fine-tuning:</span>
          {CONTROL_RUNS.map(({ label }) => (
            <Button key={label} icon={Plus} onClick={() => add({ method: label })}>
              {label}
            </Button>
          ))}
        </div>
      )}
      <Gallery onAdd={add} />
    </Dialog>
  );
}
