import { Download } from "lucide-react";
import { type ReactElement, useEffect } from "react";
import { searchToCsv } from "../../experiment/sweep/csv.ts";
import { sweepCurves } from "../../experiment/sweep/curves.ts";
import { searchFailures, searchNotes, searchWarnings } from "../../experiment/sweep/notes.ts";
import { type Search, searchReport, sweepOf } from "../../experiment/sweep/search.ts";
import { applyWinners } from "../../experiment/sweep/sweep.ts";
import { Button } from "../kit/Button.tsx";
import { download } from "../kit/files.ts";
import { Dialog } from "../kit/overlays.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { openExperiment } from "../state/actions.ts";
import { closeDialog } from "../state/dialogs.ts";
import { useExperiment } from "../state/experiment.ts";
import { LadderChart } from "./LadderChart.tsx";
import { LadderTable } from "./LadderTable.tsx";
import { SearchFields } from "./SearchFields.tsx";
import { SearchProgress } from "./SearchProgress.tsx";
import { SweepResults } from "./SweepResults.tsx";
import { type SearchKind, useTuning } from "./store.ts";
import { applyBest, prepareSearch } from "./tuning.ts";
import "./tune.css";

const WORDS: Record<SearchKind, { title: string; purpose: string; use: string }> = {
  sweep: {
    title: "Tune all",
    purpose: "Every run tries values around its present one, and goes on outwards while its best is at an edge.",
    use: "Apply the winners",
  },
  ladder: {
    title: "Ladder",
    purpose: "Each value of one option is a rung, and every rung gets a learning rate of its own.",
    use: "Open the rungs as a race",
  },
};

/** More would push the chart out of sight. The table marks them all. */
const WARNINGS_SHOWN = 3;

function Conclusion({ search }: { search: Search }): ReactElement {
  const { kind } = search;
  const sweep = sweepOf(search);
  const curves = sweepCurves(sweep);
  const decided =
    curves.some(({ best, complete }) => complete && best !== null) &&
    (kind === "sweep" || curves.every(({ complete }) => complete));
  const use = (): void => {
    if (kind === "sweep" && !applyBest(sweep)) return;
    closeDialog();
    if (kind === "ladder") void openExperiment(applyWinners(sweep));
  };
  return (
    <div className="row dialog-foot">
      <Button
        icon={Download}
        aria-label={`Download the ${kind} as JSON`}
        onClick={() => download(`optiscope-${kind}.json`, JSON.stringify(searchReport(search)), "application/json")}
      >
        JSON
      </Button>
      <Button
        icon={Download}
        aria-label={`Download the ${kind} as CSV`}
        onClick={() => download(`optiscope-${kind}.csv`, searchToCsv(search), "text/csv")}
      >
        CSV
      </Button>
      <Button className="push" tone={decided ? "primary" : "plain"} disabled={!decided} onClick={use}>
        {WORDS[kind].use}
      </Button>
    </div>
  );
}

function Findings({ search }: { search: Search }): ReactElement {
  const [warnings, [failure]] = [searchWarnings(search), searchFailures(search)];
  const more = warnings.length > WARNINGS_SHOWN ? [`The table marks ${warnings.length - WARNINGS_SHOWN} more.`] : [];
  return (
    <>
      <SearchProgress search={search} />
      {warnings.length > 0 && <Notice tone="warn">{[...warnings.slice(0, WARNINGS_SHOWN), ...more].join("\n")}</Notice>}
      {failure && <Notice tone="bad">{failure}</Notice>}
      {search.kind === "sweep" ? (
        <SweepResults sweep={search} />
      ) : (
        <>
          <LadderChart ladder={search} />
          <LadderTable ladder={search} />
        </>
      )}
      <p className="faint small">{searchNotes(search).join(" ")}</p>
      <Conclusion search={search} />
    </>
  );
}

export function TuneDialog({ kind }: { kind: SearchKind }): ReactElement {
  const config = useExperiment((state) => state.config);
  const plan = useTuning((state) => state[kind]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: Back and Forward change the experiment under an open dialog
  useEffect(() => prepareSearch(kind), [kind, config]);
  return (
    <Dialog title={WORDS[kind].title} size="wide" onClose={closeDialog}>
      <p className="faint">
        {WORDS[kind].purpose} Training goes on if you close this, and no finished trial is trained twice.
      </p>
      {plan && <SearchFields kind={kind} plan={plan} />}
      {plan?.problem && <Notice tone="bad">{plan.problem}</Notice>}
      {plan?.search && <Findings search={plan.search} />}
    </Dialog>
  );
}
