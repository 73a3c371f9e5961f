import { type ReactElement, use } from "react";
import { quote } from "../../common/errors.ts";
import { FINDINGS_FILE, findingOf, type PaperFinding } from "../../experiment/studies/findings.ts";
import { findPaper, PAPERS } from "../../experiment/studies/papers/index.ts";
import { METHODS } from "../../methods/registry.ts";
import { GALLERY } from "../../rules/gallery.ts";
import { Boundary } from "../kit/Boundary.tsx";
import { onDemand } from "../kit/onDemand.ts";
import { Notice } from "../kit/surfaces.tsx";
import { fetchRecord } from "../records/fetch-record.ts";
import { useView } from "../state/navigation.ts";
import { Claims } from "./Claims.tsx";
import { HowJudged } from "./HowJudged.tsx";
import { MethodCards } from "./MethodCards.tsx";
import "./claims.css";

const PaperPage = onDemand(() => import("./PaperPage.tsx"), "PaperPage");
const BASELINES = METHODS.filter(({ baseline }) => baseline);

export function PapersView(): ReactElement {
  const findings = use(fetchRecord<PaperFinding[]>(FINDINGS_FILE));
  const topic = useView((state) => state.topic);
  if (!findings) throw new Error("The recorded results are missing from this site.");
  const paper = topic === undefined ? undefined : findPaper(topic);
  if (paper) {
    return (
      <Boundary key={paper.id} fallback={<p className="view faint">Loading…</p>}>
        <PaperPage paper={paper} finding={findingOf(paper, findings)} />
      </Boundary>
    );
  }
  return (
    <div className="view papers">
      <h1>Papers</h1>
      {topic !== undefined && (
        <Notice tone="warn">There is no paper named {quote(topic)}. Here are all of them.</Notice>
      )}
      <p className="lede">
        We tested the central claim of each of {PAPERS.length} papers, in the kind of setting that the paper used and
        with equal tuning for every run. Our models are thousands of times smaller than theirs, so a claim that does not
        show here may well hold at the paper's size. Open a paper to see its curves, or to run it yourself.
      </p>
      <Claims findings={findings} />
      <HowJudged />
      <h2 className="family-title">Baselines</h2>
      <p className="lede">The methods that those papers compare with.</p>
      <MethodCards label="Baselines" methods={BASELINES} />
      <h2 className="family-title">Rules in PyTorch</h2>
      <p className="lede">
        These newer optimizers are not built in. Each is a short rule, compiled like one of your own.
      </p>
      <MethodCards label="Rules in PyTorch" methods={GALLERY} />
    </div>
  );
}
