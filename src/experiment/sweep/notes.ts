import { formatCount, plural } from "../../common/format.ts";
import type { Spread } from "../results/statistics.ts";
import { sweepCurves, sweepWarning } from "./curves.ts";
import type { Sweep } from "./format.ts";
import { followerNotes } from "./ladder.ts";
import { ladderLabels } from "./rungs.ts";
import { type Search, sweepOf } from "./search.ts";
import type { TrialsLeft } from "./trials.ts";

/** The words about a search that the page and the terminal share. */

export function countTrials({ least, most }: TrialsLeft): string {
  return least === most ? plural(least, "trial") : `${formatCount(least)} to ${plural(most, "trial")}`;
}

const nameSeeds = (seeds: number[]): string => `seed${seeds.length > 1 ? "s" : ""} ${seeds.join(", ")}`;

function protocolOf({ config, option, budget, tuningSeed, retrain }: Sweep): string {
  const reported = nameSeeds(config.training.seeds);
  const limit =
    budget === undefined ? "" : `, with up to ${plural(budget, "value")} for each ${retrain ? "rung" : "run"}`;
  const name = option === "lr" ? "The learning rate" : option;
  if (tuningSeed === undefined) return `${name} is tuned on the reported ${reported}${limit}.`;
  const tuned = `${name} is tuned on seed ${tuningSeed}${limit}`;
  return retrain
    ? `${tuned}. The winner is then trained and reported on ${reported}.`
    : `${tuned}. Races report ${reported}.`;
}

/** How the search was done, as a paper would have to say it. */
export function searchNotes(search: Search): string[] {
  const { config, option } = search;
  const protocol = protocolOf(sweepOf(search));
  if (search.kind === "sweep") {
    const unswept = config.runs.filter((_, run) => search.grids[run].length === 0);
    return [protocol, ...unswept.map(({ label }) => `${label} does not use ${option}, and is left as it is.`)];
  }
  const roles = ladderLabels(search).flatMap((label, run) => {
    const rung = search.rungs.find((each) => each.run === run);
    if (!rung) return `${label} differs from an earlier run only in ${option} or the learning rate, and is left out.`;
    return rung.value === null ? `${label} does not use ${option}, and serves as a reference.` : [];
  });
  return [
    protocol,
    ...roles,
    ...followerNotes(search),
    ...(config.training.seeds.length > 1 ? [] : ["One seed cannot tell a gain from luck: give the experiment three."]),
  ];
}

/** The winners that should not be trusted as they are. */
export function searchWarnings(search: Search): string[] {
  const sweep = sweepOf(search);
  return sweepCurves(sweep).flatMap((curve) => sweepWarning(sweep, curve) ?? []);
}

export function searchFailures(search: Search): string[] {
  const { config, option, trials } = sweepOf(search);
  return trials.flatMap(({ run, value, status, reason }) =>
    status === "failed" ? `${config.runs[run].label} failed at ${option} ${value}: ${reason}` : [],
  );
}

export function describeAccuracy({ mean, sd }: Spread): string {
  return `${(100 * mean).toFixed(1)}%${sd === null ? "" : ` ± ${(100 * sd).toFixed(1)}`}`;
}
