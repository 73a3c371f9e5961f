import { plainName } from "../../../common/errors.ts";
import type { Declaration, Paper } from "../../../methods/declaration.ts";
import { METHODS } from "../../../methods/registry.ts";
import { ACTIVATION_PAPERS } from "./activations.ts";
import { MOMENT_PAPERS } from "./moments.ts";
import type { PaperExperiment } from "./paper.ts";
import { SPECTRAL_PAPERS } from "./spectral.ts";
import { SUBSPACE_PAPERS } from "./subspace.ts";
import { WEIGHT_PAPERS } from "./weights.ts";

export const PAPERS: readonly PaperExperiment[] = [
  ...MOMENT_PAPERS,
  ...SPECTRAL_PAPERS,
  ...SUBSPACE_PAPERS,
  ...WEIGHT_PAPERS,
  ...ACTIVATION_PAPERS,
];

/** By its id or name, or by the id of a method that it presents, however that is spelled. */
export function findPaper(given: string): PaperExperiment | undefined {
  const plain = plainName(given);
  return PAPERS.find(({ id, name, methods }) => [id, name, ...methods].some((each) => plainName(each) === plain));
}

export function methodsOf({ methods }: PaperExperiment): Declaration[] {
  return methods.flatMap((id) => METHODS.filter((method) => method.id === id));
}

export const citationOf = (paper: PaperExperiment): Paper => methodsOf(paper)[0].paper;
