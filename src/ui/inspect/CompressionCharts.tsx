import { Shrink } from "lucide-react";
import { type ReactElement, useState } from "react";
import { formatLoss } from "../../common/format.ts";
import { COMPRESSION_RATIOS } from "../../experiment/results/spectrum.ts";
import { LineChart } from "../chart/LineChart.tsx";
import { Button } from "../kit/Button.tsx";
import { attempt } from "../messages.ts";
import type { Entry } from "../state/entries.ts";
import { client, useRace } from "../state/race.ts";
import { curvesBy } from "./curves.ts";

const KINDS = [
  {
    key: "truncated",
    title: "Truncated SVD",
    help: "Every attention and MLP matrix is replaced by the nearest one of lower rank, with no retraining. The ratio is the share of its numbers that two thin factors save.",
  },
  {
    key: "whitened",
    title: "Whitened SVD",
    help: "The same, but keeping the directions that matter most to each layer's outputs on training text, as in “SVD-LLM” by Wang et al.",
  },
] as const;

const percent = (ratio: number): string => `${Math.round(100 * ratio)}%`;

/** Loss against compression ratio, which can be measured after a race as long as its weights are here. */
export function CompressionCharts({ entries, on }: { entries: Entry[]; on: boolean }): ReactElement | null {
  const [busy, setBusy] = useState(false);
  const trainedHere = useRace(({ race }) => race.results !== undefined);
  const lacking = entries.flatMap(({ seeds, indices }) =>
    indices.filter((_, seed) => trainedHere && seeds[seed]?.status === "finished" && !seeds[seed].compression),
  );
  const measure = async (): Promise<void> => {
    setBusy(true);
    await attempt("Compression could not be measured.", async () => {
      for (const index of lacking) await client().compress(index);
    });
    setBusy(false);
  };
  const charted = on || entries.some(({ seeds }) => seeds.some(({ compression }) => compression));
  if (!charted && lacking.length === 0) return null;
  return (
    <>
      <div className="inspect-heading row">
        <h2>Loss against compression</h2>
        {(busy || lacking.length > 0) && (
          <Button icon={Shrink} disabled={busy} onClick={measure}>
            {busy ? "Compressing…" : "Compress the models"}
          </Button>
        )}
      </div>
      {charted && (
        <div className="inspect-charts">
          {KINDS.map(({ key, title, help }) => (
            <LineChart
              key={key}
              title={title}
              note="validation loss"
              help={<p>{help}</p>}
              group="compression"
              curves={curvesBy(
                entries,
                ({ compression }) => compression?.ratios.map((ratio, i) => [ratio, compression[key][i] ?? Number.NaN]),
                true,
              )}
              x={{ label: "Numbers removed", format: percent, ticks: COMPRESSION_RATIOS, include: COMPRESSION_RATIOS }}
              y={{ label: "Validation loss", format: formatLoss }}
              empty="After a race: how much loss each model gives up when its matrices are cut to low rank"
            />
          ))}
        </div>
      )}
    </>
  );
}
