import { ChartLine, Play } from "lucide-react";
import { type ReactElement, use, useMemo, useState } from "react";
import { adapterName, onlyRuns, type Results } from "../../experiment/results/results.ts";
import { defaultBaseline } from "../../experiment/results/summary.ts";
import type { Entries } from "../../experiment/studies/entry.ts";
import { type LeaderboardSetting, leaderboardFiles } from "../../experiment/studies/leaderboard.ts";
import { leaderboardRows } from "../../experiment/studies/leaderboard-rows.ts";
import { describeSetting, PROTOCOL_TEXT } from "../../experiment/studies/wording.ts";
import type { Sweep } from "../../experiment/sweep/format.ts";
import type { Curve } from "../chart/layout.ts";
import { lookOf } from "../chart/look.tsx";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { Notice, Panel } from "../kit/surfaces.tsx";
import { fetchRecord } from "../records/fetch-record.ts";
import { openExperiment, openResults } from "../state/actions.ts";
import { useRace } from "../state/race.ts";
import { SweepChart, tuningCurves } from "../tune/SweepChart.tsx";
import { MemoryChart } from "./MemoryChart.tsx";
import { OwnEntry } from "./OwnEntry.tsx";
import { useOwnEntries } from "./own-entries.ts";
import { Rows } from "./Rows.tsx";

function useRecorded(setting: LeaderboardSetting): Entries {
  const files = leaderboardFiles(setting);
  const loading = fetchRecord<Sweep>(files.sweep);
  const [results, sweep] = [use(fetchRecord<Results>(files.results)), use(loading)];
  if (!results || !sweep) throw new Error("The recorded results are missing from this site.");
  return useMemo(() => ({ results, sweep }), [results, sweep]);
}

function chosenTuning({ results, sweep }: Entries, chosen: number[]): Curve[] {
  const labels = chosen.map((index) => results.config.runs[index].label);
  return tuningCurves(sweep, (run) => {
    const at = labels.indexOf(sweep.config.runs[run].label);
    return at < 0 ? undefined : { id: `recorded-${chosen[at]}`, look: lookOf(at) };
  });
}

export function Board({ setting }: { setting: LeaderboardSetting }): ReactElement {
  const board = useRecorded(setting);
  const { results, sweep } = board;
  const { config, adapter } = results;
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const entries = useOwnEntries((state) => state.entries);
  const [baseline, setBaseline] = useState(defaultBaseline(results));
  const [chosen, setChosen] = useState<number[]>([]);
  const rows = useMemo(
    () =>
      leaderboardRows(
        board,
        entries.filter((entry) => entry.setting === setting),
        baseline,
      ),
    [board, entries, setting, baseline],
  );
  const toggle = (index: number): void =>
    setChosen(chosen.includes(index) ? chosen.filter((i) => i !== index) : [...chosen, index]);
  const none = chosen.length === 0;
  const missing = sweep.config.runs.length - config.runs.length;
  const help = (
    <>
      <p>{PROTOCOL_TEXT} The small curve beside each learning rate is that search. Tick rows to see theirs in full.</p>
      <p>
        The rows were trained beside other work, so they have no step times. Race some live to time them on your own
        adapter.
      </p>
    </>
  );
  const actions = (
    <>
      <SelectField<number>
        label="Baseline"
        value={baseline}
        choices={config.runs.map(({ label }, value) => ({ value, label }))}
        onChange={setBaseline}
      />
      <Button
        icon={ChartLine}
        disabled={none}
        onClick={() => openResults({ results: onlyRuns(results, chosen), source: "Recorded" })}
      >
        Show their curves
      </Button>
      <Button
        tone="primary"
        icon={Play}
        disabled={none || !able}
        onClick={() => openExperiment(onlyRuns(results, chosen).config, { start: true })}
      >
        Race them live
      </Button>
    </>
  );
  return (
    <>
      <p className="lede">
        {describeSetting(config)} Every row had the same search for its learning rate. Recorded on{" "}
        {adapterName(adapter)}; the order may be another at the papers' sizes.
      </p>
      {missing > 0 && (
        <Notice tone="warn">
          {config.runs.length} of {sweep.config.runs.length} rows are recorded so far.
        </Notice>
      )}
      <MemoryChart rows={rows} />
      <OwnEntry setting={setting} rows={rows} />
      <Panel title="Recorded results" note="tick the rows to compare" help={help} actions={actions} className="board">
        <Rows rows={rows} baseline={baseline} chosen={chosen} onToggle={toggle} />
      </Panel>
      {!none && (
        <SweepChart
          option="learning rate"
          note={`the ticked rows' tuning, on seed ${sweep.tuningSeed}`}
          curves={chosenTuning(board, chosen)}
        />
      )}
    </>
  );
}
