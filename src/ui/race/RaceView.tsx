import type { ReactElement } from "react";
import { FileMenu } from "../files/FileMenu.tsx";
import { Boundary } from "../kit/Boundary.tsx";
import { Button } from "../kit/Button.tsx";
import { onDemand } from "../kit/onDemand.ts";
import { Notice } from "../kit/surfaces.tsx";
import { SettingSwitch } from "../setup/SettingSwitch.tsx";
import { Setup } from "../setup/Setup.tsx";
import { defaultPreset, openExperiment } from "../state/actions.ts";
import { useExperiment } from "../state/experiment.ts";
import { useRace } from "../state/race.ts";
import { openingConfig } from "../state/settings.ts";
import { TuneButtons } from "../tune/TuneButtons.tsx";
import { DisplayControls } from "./DisplayControls.tsx";
import { LiveCharts } from "./LiveCharts.tsx";
import { RaceControls } from "./RaceControls.tsx";
import { RaceProblems } from "./RaceProblems.tsx";
import { Standings } from "./Standings.tsx";
import "./race.css";

const Details = onDemand(() => import("./Details.tsx"), "Details");

function BrokenLink({ problem }: { problem: string }): ReactElement {
  return (
    <div className="view broken-link">
      <h1>This link cannot be opened</h1>
      <Notice tone="bad">{problem}</Notice>
      <div>
        <Button onClick={() => openExperiment(openingConfig(defaultPreset()))}>Open the default race instead</Button>
      </div>
    </div>
  );
}

export function RaceView(): ReactElement {
  const problem = useExperiment((state) => state.linkProblem);
  const begun = useRace(({ race, opened, pending }) => race.phase !== "idle" || Boolean(opened ?? pending));
  if (problem) return <BrokenLink problem={problem} />;
  return (
    <div className="race">
      <h1 className="visually-hidden">Race</h1>
      <div className="toolbar">
        <RaceControls />
        <DisplayControls />
        <div className="row">
          <TuneButtons />
          <FileMenu />
        </div>
      </div>
      <SettingSwitch />
      <Setup />
      <div className="stage">
        <RaceProblems />
        <LiveCharts />
        <Standings />
        <Boundary>{begun && <Details />}</Boundary>
      </div>
    </div>
  );
}
