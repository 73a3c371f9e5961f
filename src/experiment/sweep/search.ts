import { InputError } from "../../common/errors.ts";
import type { Config } from "../config/config.ts";
import { firstDifference } from "../config/identity.ts";
import type { Ladder, Sweep } from "./format.ts";
import { ladderReport, validateLadder } from "./ladder.ts";
import { withRungLabels } from "./rungs.ts";
import { sweepReport, validateSweep } from "./sweep.ts";
import { withTrials } from "./trials.ts";

/** A hyperparameter search. A ladder's trials are those of the sweep inside it, so both train, shard and resume alike. */
export type Search = Sweep | Ladder;

export const sweepOf = (search: Search): Sweep => (search.kind === "sweep" ? search : search.sweep);

/** The search after its sweep has moved on. */
export const withSweep = (search: Search, sweep: Sweep): Search =>
  search.kind === "sweep" ? sweep : { ...search, sweep };

/** The search for `config`, which differs from its own only in what changes no result, such as labels. */
export function withLabels(search: Search, config: Config): Search {
  if (search.kind === "sweep") return { ...search, config };
  const { sweep } = search;
  const runs = withRungLabels({ ...search, config }, sweep.config.runs);
  return { ...search, config, sweep: { ...sweep, config: { ...config, runs } } };
}

/** What a search sets out to try, without what it has found. */
function planOf(search: Search): object {
  const { config, grids, startGrids = grids, budget, tuningSeed, retrain } = sweepOf(search);
  const ladder = search.kind === "ladder" ? { values: search.values, rungs: config.runs } : {};
  return {
    kind: search.kind,
    config: search.config,
    option: search.option,
    ...ladder,
    grids: startGrids,
    tuningSeed,
    budget,
    retrain,
  };
}

/** Where the plans of two searches differ, such as "config.training.steps". If nowhere, they can be merged. */
export function planDifference(a: Search, b: Search): string | undefined {
  return firstDifference(planOf(a), planOf(b));
}

export function mergeSearches([first, ...rest]: readonly Search[]): Search {
  return rest.reduce((merged, search, index) => {
    const place = planDifference(first, search);
    if (place === undefined) return withSweep(merged, withTrials(sweepOf(merged), sweepOf(search)));
    throw new InputError(`File ${index + 2} is part of another ${search.kind} than file 1: they differ in ${place}.`);
  }, first);
}

/** What a search's file holds. */
export const searchReport = (search: Search): object =>
  search.kind === "sweep" ? sweepReport(search) : ladderReport(search);

/** Checks parsed JSON that calls itself a sweep or a ladder, or throws an `InputError`. Anything else is no search. */
export function readSearch(input: unknown): Search | undefined {
  const kind = (input as { kind?: unknown } | null)?.kind;
  return kind === "sweep" ? validateSweep(input) : kind === "ladder" ? validateLadder(input) : undefined;
}
