import { ChartLine, Play } from "lucide-react";
import { type ReactElement, use, useMemo, useState } from "react";
import { formatBytes, formatLoss, plural } from "../../common/format.ts";
import { adapterName, groupBySeed, type Results, validateResults } from "../../experiment/results/results.ts";
import { summarize, TWO_RATES_LABEL, TWO_RATES_NOTE } from "../../experiment/results/summary.ts";
import { frontierOf } from "../chart/frontier.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Curve } from "../chart/layout.ts";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { Badge, Panel } from "../kit/surfaces.tsx";
import { openExperiment, openResults } from "../state/actions.ts";
import { useRace } from "../state/race.ts";
import { familyOf, idOf, Rows } from "./Rows.tsx";
import "./leaderboard.css";

let recorded: Promise<Results> | undefined;

async function fetchRecorded(): Promise<Results> {
  const response = await fetch("./leaderboard.json");
  if (!response.ok) throw new Error(`The recorded results could not be loaded (HTTP ${response.status}).`);
  return validateResults(await response.json());
}

function only(results: Results, indices: number[]): Results {
  const [{ config }, groups] = [results, groupBySeed(results)];
  return {
    ...results,
    config: { ...config, runs: indices.map((i) => config.runs[i]) },
    runs: indices.flatMap((i) => groups[i]),
  };
}

export function LeaderboardView(): ReactElement {
  recorded ??= fetchRecorded();
  const results = use(recorded);
  const { config, adapter } = results;
  const able = useRace((state) => state.gpu?.adapter !== undefined);
  const [baseline, setBaseline] = useState(
    Math.max(
      0,
      config.runs.findIndex(({ label }) => label === TWO_RATES_LABEL),
    ),
  );
  const [chosen, setChosen] = useState<number[]>([]);
  const rows = useMemo(
    () => summarize(results, baseline).toSorted((a, b) => (a.rank ?? Infinity) - (b.rank ?? Infinity)),
    [results, baseline],
  );
  const dots = rows.flatMap((row): Curve[] => {
    const { label, memory, valLoss } = row;
    return valLoss
      ? [
          {
            id: idOf(row),
            label,
            look: familyOf(row).look,
            dots: true,
            series: [[[memory.optimizerState, valLoss.mean]]],
          },
        ]
      : [];
  });
  const toggle = (index: number): void =>
    setChosen(chosen.includes(index) ? chosen.filter((i) => i !== index) : [...chosen, index]);
  const none = chosen.length === 0;

  return (
    <div className="view leaderboard">
      <div className="row">
        <h1>Leaderboard</h1>
        <Badge tone="warn">recorded, not live</Badge>
      </div>
      <p className="lede">
        Every method at its defaults on the {config.preset} model: {plural(config.training.steps, "step")} of Moby-Dick,{" "}
        {plural(config.training.seeds.length, "seed")}, recorded on {adapterName(adapter)}. Step times there say little
        about a GPU's, and the order may be another at the papers' sizes. {TWO_RATES_NOTE} Muon, too, has had a second
        rate tuned, for its embedding and head.
      </p>
      <Panel
        title="Recorded results"
        note="tick the rows to compare"
        actions={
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
              onClick={() => openResults({ results: only(results, chosen), source: "Recorded" })}
            >
              Show their curves
            </Button>
            <Button
              tone="primary"
              icon={Play}
              disabled={none || !able}
              onClick={() => openExperiment(only(results, chosen).config, { start: true })}
            >
              Race them live
            </Button>
          </>
        }
      >
        <Rows rows={rows} baseline={baseline} chosen={chosen} onToggle={toggle} />
      </Panel>
      <LineChart
        title="Loss against memory"
        note="recorded, coloured by family"
        help={
          <p>Low and to the left is best. The dashed frontier joins the methods that no other beats on both counts.</p>
        }
        curves={[frontierOf(dots.map(({ series }) => series[0][0])), ...dots]}
        x={{ label: "Optimizer state", format: formatBytes, unit: "bytes", include: [0] }}
        y={{ label: "Validation loss", format: formatLoss }}
        xPadding={0.04}
      />
    </div>
  );
}
