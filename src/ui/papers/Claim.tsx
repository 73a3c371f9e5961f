import { Play } from "lucide-react";
import type { ReactElement } from "react";
import { TWO_RATES_NOTE } from "../../experiment/results/summary.ts";
import type { PaperExperiment } from "../../experiment/studies/papers.ts";
import { Button } from "../kit/Button.tsx";
import { Badge } from "../kit/surfaces.tsx";
import { openExperiment } from "../state/actions.ts";
import { useRace } from "../state/race.ts";

const OUTCOMES = {
  shows: { tone: "good", text: "Shows at this size" },
  partly: { tone: "info", text: "Shows in part" },
  not: { tone: "warn", text: "Does not show at this size" },
} as const;

/** A paper's claim, what came of testing it, and the button that tests it again. */
export function Claim({ name, experiment }: { name: string; experiment: PaperExperiment }): ReactElement {
  const { claim, watch, config, outcome, finding, beatsAdamW } = experiment;
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const run = (): Promise<void> =>
    openExperiment(config, { start: true, note: { title: claim, text: `Watch: ${watch}` } });
  return (
    <div className="claim stack">
      <p>
        <b>The claim.</b> {claim}
      </p>
      <p>
        <Badge tone={OUTCOMES[outcome].tone}>{OUTCOMES[outcome].text}</Badge> {finding}
      </p>
      {beatsAdamW && <p className="faint small">{TWO_RATES_NOTE}</p>}
      <div className="claim-run">
        <Button tone="primary" icon={Play} disabled={!able} aria-label={`Test the claim of ${name}`} onClick={run}>
          Test the claim
        </Button>
        <p className="faint small">Watch: {watch}</p>
      </div>
    </div>
  );
}
