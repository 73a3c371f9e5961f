import { ChevronDown } from "lucide-react";
import type { ReactElement } from "react";
import { tryOpenModel } from "../files/commands.ts";
import { Button } from "../kit/Button.tsx";
import { Menu } from "../kit/overlays.tsx";
import { edit, useExperiment } from "../state/experiment.ts";

export function ModelPicker({ label }: { label: string }): ReactElement {
  return (
    <Menu
      trigger={
        <Button>
          {label} <ChevronDown aria-hidden />
        </Button>
      }
      items={[
        { label: "A Hugging Face folder…", onSelect: () => tryOpenModel("folder") },
        { label: "A zip of one…", onSelect: () => tryOpenModel("zip") },
      ]}
    />
  );
}

export function StartingWeights(): ReactElement {
  const start = useExperiment((state) => state.config.start);
  if (!start) return <ModelPicker label="Start from a trained model" />;
  return (
    <>
      <p className="faint small">Every run starts from the weights of {start.folder}, which fix the shape.</p>
      <Button onClick={() => edit((draft) => void delete draft.start)}>Start from random weights</Button>
    </>
  );
}
