import { Microscope } from "lucide-react";
import { type ReactElement, useMemo, useState } from "react";
import { formatNumber } from "../../common/format.ts";
import { LineChart } from "../chart/LineChart.tsx";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { RaceControls } from "../race/RaceControls.tsx";
import { RaceProblems } from "../race/RaceProblems.tsx";
import { useEntries } from "../state/entries.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { startRace, useCanTrain } from "../state/race.ts";
import { CompressionCharts } from "./CompressionCharts.tsx";
import { curvesBy, INSPECT_GROUP, stepAxis } from "./curves.ts";
import { HeatMap } from "./HeatMap.tsx";
import { Measures } from "./Measures.tsx";
import { matricesOf } from "./matrices.ts";
import { Probes } from "./Probes.tsx";
import { SpectrumCharts } from "./SpectrumCharts.tsx";
import "./inspect.css";

const LAYOUTS = { time: "One run over time", runs: "All runs" };

function Invitation(): ReactElement {
  const able = useCanTrain();
  const record = (): void => {
    edit(({ diagnostics }) => Object.assign(diagnostics, { stableRank: true, spectra: true, probes: true }));
    void startRace();
  };
  const action = (
    <Button tone="primary" icon={Microscope} disabled={!able} onClick={record}>
      Race with them on
    </Button>
  );
  return (
    <Notice title="Spectra and probes are off." actions={action}>
      They take extra time, and change no loss. Turning them on trains the runs from the start.
    </Notice>
  );
}

export function InspectView(): ReactElement {
  const config = useExperiment((state) => state.config);
  const entries = useEntries();
  const matrices = useMemo(() => matricesOf(config), [config]);
  const [runId, chooseRun] = useState<string>();
  const [matrixName, chooseMatrix] = useState<string>();
  const [layout, chooseLayout] = useState<keyof typeof LAYOUTS>("runs");
  const entry = entries.find(({ id }) => id === runId) ?? entries[0];
  const matrix = matrices.find(({ name }) => name === matrixName) ?? matrices[0];
  const { diagnostics, training } = config;
  const begun = entries.some(({ seeds }) => seeds.some((seed) => seed.series.trainLoss.length > 0));
  const reason = (on: boolean): string =>
    !on ? "Off in this experiment" : begun ? "Nothing to show for this matrix yet" : "Press Start";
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
      {!(diagnostics.spectra && diagnostics.probes) && <Invitation />}
      <div className="inspect-charts">
        <HeatMap entry={entry} entries={entries} matrices={matrices} chosen={matrix} onChoose={chooseMatrix} />
        <LineChart
          title="Stable rank of the weight"
          note={matrix.label}
          group={INSPECT_GROUP}
          curves={curvesBy(entries, (result) => result.matrices?.stableRank?.[matrix.name])}
          x={stepAxis(training.steps)}
          y={{ label: "Stable rank", format: formatNumber }}
          empty={reason(diagnostics.stableRank)}
        />
      </div>
      <div className="inspect-heading row">
        <h2>Singular values</h2>
        <Segmented label="Singular values of" value={layout} choices={LAYOUTS} onChange={chooseLayout} />
      </div>
      <SpectrumCharts {...shared} entry={layout === "time" ? entry : undefined} empty={reason(diagnostics.spectra)} />
      <Measures {...shared} empty={reason(diagnostics.spectra)} />
      <div className="inspect-heading row">
        <h2>The methods' own probes</h2>
      </div>
      <Probes {...shared} empty={begun && diagnostics.probes ? undefined : reason(diagnostics.probes)} />
      <CompressionCharts entries={entries} />
    </div>
  );
}
