import { Microscope } from "lucide-react";
import { type ReactElement, useMemo, useState } from "react";
import { formatNumber } from "../../common/format.ts";
import { LineChart } from "../chart/LineChart.tsx";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { RaceControls } from "../race/RaceControls.tsx";
import { RaceProblems } from "../race/RaceProblems.tsx";
import { useEntries } from "../state/entries.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { startRace, useCanTrain } from "../state/race.ts";
import { CompressionCharts } from "./CompressionCharts.tsx";
import { curvesBy, INSPECT_GROUP, stepAxis } from "./curves.ts";
import { HeatMap } from "./HeatMap.tsx";
import { matricesOf } from "./matrices.ts";
import { Probes } from "./Probes.tsx";
import { FinalSpectra, SpectraOverTime } from "./Spectra.tsx";
import "./inspect.css";

const SWITCHES = {
  stableRank: "stable rank",
  spectra: "spectra of gradients and updates",
  probes: "probes",
} as const;
type Switch = keyof typeof SWITCHES;

/** The one line that stands for all the panels that have nothing to show. */
function SwitchedOff({ switches }: { switches: Switch[] }): ReactElement {
  const able = useCanTrain();
  const record = (): void => {
    edit(({ diagnostics }) => Object.assign(diagnostics, { stableRank: true, spectra: true, probes: true }));
    void startRace();
  };
  return (
    <div className="inspect-heading row">
      <p className="faint">
        Off: {switches.map((name) => SWITCHES[name]).join("; ")}. They need the runs trained from the start, and change
        no loss.
      </p>
      <Button icon={Microscope} disabled={!able} onClick={record}>
        Race with them on
      </Button>
    </div>
  );
}

export function InspectView(): ReactElement {
  const config = useExperiment((state) => state.config);
  const entries = useEntries();
  const matrices = useMemo(() => matricesOf(config), [config]);
  const [runId, chooseRun] = useState<string>();
  const [matrixName, chooseMatrix] = useState<string>();
  const entry = entries.find(({ id }) => id === runId) ?? entries[0];
  const matrix = matrices.find(({ name }) => name === matrixName) ?? matrices[0];
  const { diagnostics, training } = config;
  const results = entries.flatMap(({ seeds }) => seeds);
  const begun = results.some(({ series }) => series.trainLoss.length > 0);
  const empty = begun ? "Nothing to show for this matrix yet" : "Press Start";
  // What a race has recorded stays in sight after its switch is turned off.
  const shown: Record<Switch, boolean> = {
    stableRank: diagnostics.stableRank || results.some(({ matrices }) => matrices?.stableRank),
    spectra: diagnostics.spectra || results.some(({ spectra }) => spectra?.gradient),
    probes: diagnostics.probes || results.some(({ probes }) => probes),
  };
  const off = (Object.keys(SWITCHES) as Switch[]).filter((name) => !shown[name]);
  const shared = { entries, matrix, steps: training.steps };

  return (
    <div className="view inspect">
      <h1 className="visually-hidden">Inspect</h1>
      <div className="inspect-bar">
        <RaceControls />
        <SelectField<string>
          label="Run"
          value={entry.id}
          choices={entries.map(({ id, run }) => ({ value: id, label: run.label }))}
          onChange={chooseRun}
        />
        <SelectField<string>
          label="Matrix"
          value={matrix.name}
          choices={matrices.map(({ name, label }) => ({ value: name, label }))}
          onChange={chooseMatrix}
        />
      </div>
      <RaceProblems />
      {shown.stableRank && (
        <div className="inspect-charts">
          <HeatMap entry={entry} entries={entries} matrices={matrices} chosen={matrix} onChoose={chooseMatrix} />
          <LineChart
            title="Stable rank of the weight"
            note={matrix.label}
            group={INSPECT_GROUP}
            curves={curvesBy(entries, (result) => result.matrices?.stableRank?.[matrix.name])}
            x={stepAxis(training.steps)}
            y={{ label: "Stable rank", format: formatNumber }}
            empty={empty}
          />
        </div>
      )}
      {shown.spectra ? (
        <SpectraOverTime {...shared} entry={entry} empty={empty} />
      ) : (
        <FinalSpectra entries={entries} matrix={matrix} />
      )}
      {shown.probes && (
        <>
          <div className="inspect-heading row">
            <h2>Probes</h2>
          </div>
          <Probes {...shared} empty={results.some(({ probes }) => probes) ? undefined : "Press Start"} />
        </>
      )}
      <CompressionCharts entries={entries} on={diagnostics.compression} />
      {off.length > 0 && <SwitchedOff switches={off} />}
    </div>
  );
}
