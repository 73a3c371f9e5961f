import type { ReactElement } from "react";
import { COMMON_PROBES } from "../../methods/common-probes.ts";
import type { Probe } from "../../methods/declaration.ts";
import { PACKED_STATE_PROBES } from "../../methods/state.ts";
import { methodOf } from "../../rules/method-of.ts";
import { LineChart } from "../chart/LineChart.tsx";
import type { Entry } from "../state/entries.ts";
import { curvesBy, INSPECT_GROUP, stepAxis } from "./curves.ts";
import type { Matrix } from "./matrices.ts";

function probesOf({ run }: Entry): [string, Probe][] {
  const packed = run.precision.state === "f32" ? {} : PACKED_STATE_PROBES;
  return Object.entries({ ...COMMON_PROBES, ...methodOf(run).probes, ...packed });
}

interface ProbesProps {
  entries: Entry[];
  matrix: Matrix;
  steps: number;
  /** What to say of a probe without points, if it is because nothing has been recorded. */
  empty?: string;
}

/** One chart for each probe that any of the runs has. Runs whose probes have the same label share it. */
export function Probes({ entries, matrix, steps, empty }: ProbesProps): ReactElement {
  const probes = [...new Map(entries.flatMap(probesOf).map(([, probe]) => [probe.label, probe])).values()];
  const curvesOf = ({ label }: Probe) =>
    entries.flatMap((entry) => {
      const name = probesOf(entry).find(([, probe]) => probe.label === label)?.[0];
      return name ? curvesBy([entry], (result) => result.probes?.[name]?.[matrix.name]) : [];
    });
  return (
    <div className="inspect-charts">
      {probes.map((probe) => (
        <LineChart
          key={probe.label}
          title={probe.label}
          note={matrix.label}
          help={<p>{probe.help}</p>}
          group={INSPECT_GROUP}
          curves={curvesOf(probe)}
          x={stepAxis(steps)}
          y={{ label: probe.label, include: [0] }}
          empty={empty ?? "Not measured for this matrix with these options."}
        />
      ))}
    </div>
  );
}
