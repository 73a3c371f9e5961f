import { Play } from "lucide-react";
import type { ReactElement } from "react";
import type { Declaration } from "../../methods/declaration.ts";
import type { GalleryRule } from "../../rules/gallery.ts";
import { MethodCard } from "../cards/MethodCard.tsx";
import { Button } from "../kit/Button.tsx";
import { tell } from "../messages.ts";
import { openExperiment } from "../state/actions.ts";
import { addRun } from "../state/experiment.ts";
import { HOME, showView } from "../state/navigation.ts";
import { useRace } from "../state/race.ts";

function addToRace(method: string): void {
  const refusal = addRun({ method });
  if (refusal) tell({ tone: "bad", title: `${method} was not added.`, text: refusal });
  showView(HOME);
}

function RaceRule({ id, name }: Pick<GalleryRule, "id" | "name">): ReactElement {
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const runs = ["adamw", "muon", id].map((method) => ({ method }));
  const race = (): Promise<void> => openExperiment({ training: { outer: "shared" }, runs }, { start: true });
  return (
    <div className="race-rule">
      <Button tone="primary" icon={Play} disabled={!able} aria-label={`Race it: ${name}`} onClick={race}>
        Race it
      </Button>
      <p className="faint small">Against AdamW and Muon, in a new race.</p>
    </div>
  );
}

interface MethodCardsProps {
  label: string;
  methods: readonly (Declaration | GalleryRule)[];
}

export function MethodCards({ label, methods }: MethodCardsProps): ReactElement {
  return (
    <section className="gallery" aria-label={label}>
      {methods.map((method) => (
        <MethodCard key={method.id} method={method} onAdd={addToRace}>
          {"code" in method && <RaceRule id={method.id} name={method.name} />}
        </MethodCard>
      ))}
    </section>
  );
}
