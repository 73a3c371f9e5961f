import type { ReactElement } from "react";
import { LIMITS } from "../../common/limits.ts";
import { CheckField, NumberField, SelectField, TextField } from "../kit/fields.tsx";
import { useExperiment } from "../state/experiment.ts";
import { optionsFor } from "./choices.ts";
import type { Plan, SearchKind } from "./store.ts";
import { choose } from "./tuning.ts";

export function SearchFields({ kind, plan: { choices, search } }: { kind: SearchKind; plan: Plan }): ReactElement {
  const config = useExperiment((state) => state.config);
  const { option, values, points, budget, unreported } = choices;
  const [tried, owner] = kind === "sweep" ? ["values", "run"] : ["learning rates", "rung"];
  return (
    <div className="row tune-fields">
      <SelectField
        label="Option"
        value={option}
        choices={optionsFor(kind, config)}
        onChange={(option) => choose(kind, { option, values: "" })}
      />
      {kind === "ladder" && (
        <TextField
          label="Values"
          help="With spaces or commas between them."
          value={values || (search?.kind === "ladder" ? search.values.join(" ") : "")}
          onChange={(values) => choose(kind, { values })}
        />
      )}
      <div className="row tune-counts">
        <NumberField
          label={kind === "sweep" ? "First values" : "First rates"}
          help={`How many ${tried} each ${owner} starts with, a factor of 2 apart.`}
          integer
          min={2}
          max={LIMITS.sweepPoints}
          value={points}
          onChange={(points) => choose(kind, { points, budget: Math.max(points, budget) })}
        />
        <NumberField
          label="Budget"
          help={`The most ${tried} that a ${owner} may try. Its grid widens while its winner is at an edge.`}
          integer
          min={points}
          max={LIMITS.sweepPoints}
          value={budget}
          onChange={(budget) => choose(kind, { budget })}
        />
      </div>
      {kind === "sweep" && (
        <CheckField
          label="Tune on an unreported seed"
          help="A value that is chosen on the race's own seeds flatters the result."
          value={unreported}
          onChange={(unreported) => choose(kind, { unreported })}
        />
      )}
    </div>
  );
}
