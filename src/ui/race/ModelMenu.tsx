import { Download, Ellipsis, GitBranch } from "lucide-react";
import type { ReactElement } from "react";
import { stepsOf } from "../../experiment/results/progress.ts";
import { tryDownloadModel, tryStartFromRun } from "../files/commands.ts";
import { IconButton } from "../kit/Button.tsx";
import { Menu } from "../kit/overlays.tsx";
import type { Entry } from "../state/entries.ts";
import { useRace } from "../state/race.ts";

/** What can be done with a run's trained model. */
export function ModelMenu({ entry: { run, seeds, indices } }: { entry: Entry }): ReactElement {
  const trained = useRace((state) => state.race.results !== undefined);
  const items = seeds.flatMap((result, at) => {
    if (!trained || stepsOf(result) === 0 || result.status === "diverged" || result.status === "failed") return [];
    const model = { index: indices[at], label: seeds.length > 1 ? `${run.label} seed ${result.seed}` : run.label };
    const which = seeds.length > 1 ? `seed ${result.seed}'s model` : "this model";
    return [
      { label: `Download ${which} for Hugging Face`, icon: Download, onSelect: () => tryDownloadModel(model) },
      { label: `Start a new race from ${which}`, icon: GitBranch, onSelect: () => tryStartFromRun(model) },
    ];
  });
  return (
    <Menu
      trigger={<IconButton icon={Ellipsis} label={`Model of ${run.label}`} disabled={items.length === 0} />}
      items={items}
    />
  );
}
