import type { ReactElement, ReactNode } from "react";
import { PAPER_EXPERIMENTS, paperExperimentOf } from "../../experiment/studies/papers.ts";
import type { Declaration } from "../../methods/declaration.ts";
import { METHODS } from "../../methods/registry.ts";
import { addRun } from "../state/experiment.ts";
import { HOME, showView } from "../state/navigation.ts";
import { Claim } from "./Claim.tsx";
import { Gallery } from "./Gallery.tsx";

function addToRace(run: { method: string }): string | undefined {
  const refusal = addRun(run);
  if (!refusal) showView(HOME);
  return refusal;
}

function claimOf({ id, name }: Declaration): ReactNode {
  const experiment = paperExperimentOf(id);
  return experiment && <Claim name={name} experiment={experiment} />;
}

export function PapersView(): ReactElement {
  return (
    <div className="view papers">
      <h1>Papers</h1>
      <p className="lede">
        {METHODS.length} methods: those of {PAPER_EXPERIMENTS.length} papers, and the baselines that they compare with.
        Each paper's central claim is one press away. The findings are of those very races, on a model of 31,000
        weights, on SwiftShader, as the mean validation loss of three seeds. A claim that does not show here may well
        hold at the paper's size.
      </p>
      <Gallery onAdd={addToRace} extra={claimOf} />
    </div>
  );
}
