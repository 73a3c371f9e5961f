import { Code, Play, Square } from "lucide-react";
import { type ReactElement, useState } from "react";
import { formatNumber } from "../../common/format.ts";
import type { LeaderboardSetting } from "../../experiment/studies/leaderboard.ts";
import type { LeaderboardRow } from "../../experiment/studies/leaderboard-rows.ts";
import { countTrials } from "../../experiment/sweep/notes.ts";
import { trialsLeft } from "../../experiment/sweep/trials.ts";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { Notice, Panel } from "../kit/surfaces.tsx";
import { draftOf } from "../state/drafts.ts";
import { writeOwnRule } from "../state/editor.ts";
import { useExperiment } from "../state/experiment.ts";
import { useRace } from "../state/race.ts";
import { enter, stopEntry, useOwnEntries } from "./own-entries.ts";

function Progress(): ReactElement | null {
  const { sweep, current } = useOwnEntries();
  if (!sweep) return null;
  const stage = current?.seed === sweep.tuningSeed ? "Tuning" : "Training";
  const trial = current ? `${stage} at lr ${formatNumber(current.value)}, seed ${current.seed}.` : "Starting.";
  return (
    <div className="row">
      <progress aria-label="This trial" value={current?.progress ?? 0} />
      <span>
        {trial} Left: {countTrials(trialsLeft(sweep))}.
      </span>
      <Button icon={Square} onClick={stopEntry}>
        Stop
      </Button>
    </div>
  );
}

/** Puts a run of the visitor's race through the protocol of the recorded rows. */
export function OwnEntry({ setting, rows }: { setting: LeaderboardSetting; rows: LeaderboardRow[] }): ReactElement {
  const config = useExperiment((state) => state.config);
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const busy = useOwnEntries((state) => state.sweep !== undefined);
  const problem = useOwnEntries((state) => state.problem);
  const [picked, setPicked] = useState<number>();
  const latestRule = config.runs.findLastIndex(({ code }) => code !== undefined);
  const index = picked !== undefined && picked < config.runs.length ? picked : Math.max(0, latestRule);
  const start = (): void => void enter({ ...draftOf(config).runs[index], label: config.runs[index].label }, setting);
  return (
    <Panel title="Where would your own rule land?" className="own-entry">
      <p className="lede">
        Any run of your race can be tuned and trained here exactly as the rows were: a rule that you wrote, or a method
        with options of your choice. It gets the same starting weights and batches, so its loss compares on any adapter.
      </p>
      {busy ? (
        <Progress />
      ) : (
        <div className="row">
          <SelectField<number>
            label="Run"
            value={index}
            choices={config.runs.map(({ label }, value) => ({ value, label }))}
            onChange={setPicked}
          />
          <Button tone="primary" icon={Play} disabled={!able} onClick={start}>
            Put it on the board
          </Button>
          <Button icon={Code} onClick={writeOwnRule}>
            Write a rule
          </Button>
        </div>
      )}
      {problem && <Notice tone="bad">{problem}</Notice>}
      {rows
        .filter(({ own }) => own)
        .map(({ index, label, rank }) => (
          <Notice key={index}>
            {rank ? `${label} comes in place ${rank} of ${rows.length}.` : `${label} diverged on a reported seed.`}
          </Notice>
        ))}
    </Panel>
  );
}
