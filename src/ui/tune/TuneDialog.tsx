import { Download, Pause, Play } from "lucide-react";
import type { ReactElement } from "react";
import { LIMITS } from "../../common/limits.ts";
import { searchToCsv } from "../../experiment/sweep/csv.ts";
import { sweepCurves } from "../../experiment/sweep/curves.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import { DEFAULT_POINTS, sweepableOptions } from "../../experiment/sweep/grids.ts";
import { sweepReport } from "../../experiment/sweep/sweep.ts";
import { pendingTrials, plannedTrials } from "../../experiment/sweep/trials.ts";
import { Button } from "../kit/Button.tsx";
import { NumberField, SelectField } from "../kit/fields.tsx";
import { download } from "../kit/files.ts";
import { Dialog } from "../kit/overlays.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { closeDialog } from "../state/dialogs.ts";
import { useExperiment } from "../state/experiment.ts";
import { useCanTrain } from "../state/race.ts";
import { SweepResults } from "./SweepResults.tsx";
import { useTuning } from "./store.ts";
import { applyBest, continueTuning, stopTuning, tune } from "./tuning.ts";
import "./tune.css";

function Progress({ sweep }: { sweep: Sweep }): ReactElement {
  const { running, current } = useTuning();
  const able = useCanTrain();
  const total = plannedTrials(sweep).length;
  const done = total - pendingTrials(sweep).length;
  return (
    <div className="transport">
      {done < total && (
        <Button icon={running ? Pause : Play} disabled={!able} onClick={running ? stopTuning : continueTuning}>
          {running ? "Pause" : "Resume"}
        </Button>
      )}
      <div className="progress">
        <p className="truncate">
          <b role="status">
            {done} of {total} trials
          </b>
          {current && (
            <span className="faint">
              {sweep.config.runs[current.run].label}, {sweep.option} {current.value}
            </span>
          )}
        </p>
        <progress aria-label="Progress of the sweep" max={total} value={done + ((current?.progress ?? 0) % 1)} />
      </div>
    </div>
  );
}

function Conclusion({ sweep }: { sweep: Sweep }): ReactElement {
  const decided = sweepCurves(sweep).some(({ complete, best }) => complete && best !== null);
  const apply = (): void => {
    const problem = applyBest(sweep);
    if (problem) useTuning.setState({ problem });
    else closeDialog();
  };
  return (
    <div className="row dialog-foot">
      <Button
        icon={Download}
        aria-label="Download the sweep as JSON"
        onClick={() => download("optiscope-sweep.json", JSON.stringify(sweepReport(sweep)), "application/json")}
      >
        JSON
      </Button>
      <Button
        icon={Download}
        aria-label="Download the sweep as CSV"
        onClick={() => download("optiscope-sweep.csv", searchToCsv(sweep), "text/csv")}
      >
        CSV
      </Button>
      <Button className="push" tone="primary" disabled={!decided} onClick={apply}>
        Apply the winners
      </Button>
    </div>
  );
}

export function TuneDialog(): ReactElement {
  const config = useExperiment((state) => state.config);
  const sweep = useTuning((state) => state.sweep);
  const settings = useTuning((state) => state.settings);
  const problem = useTuning((state) => state.problem);
  const { option = "lr", points = DEFAULT_POINTS } = settings;
  return (
    <Dialog title="Tune all" size="wide" onClose={closeDialog}>
      <p className="faint">
        Every run gets the same number of trials, a factor of 2 apart around its present value. Tuning goes on if you
        close this, and no finished trial is trained twice.
      </p>
      <div className="row tune-controls">
        {sweep && <Progress sweep={sweep} />}
        <SelectField
          label="Option"
          value={option}
          choices={sweepableOptions(config)}
          onChange={(option) => tune({ option, points })}
        />
        <NumberField
          label="Values"
          integer
          min={2}
          max={LIMITS.sweepPoints}
          value={points}
          onChange={(points) => tune({ option, points })}
        />
      </div>
      {problem && <Notice tone="bad">{problem}</Notice>}
      {sweep && <SweepResults sweep={sweep} />}
      {sweep && <Conclusion sweep={sweep} />}
    </Dialog>
  );
}
