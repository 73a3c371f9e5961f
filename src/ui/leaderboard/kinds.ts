import type { LeaderboardRow } from "../../experiment/studies/leaderboard-rows.ts";
import { FAMILIES } from "../../methods/declaration.ts";
import { findMethod } from "../../methods/registry.ts";
import { type LegendEntry, lookOf } from "../chart/look.tsx";

const FAMILY_KINDS = Object.entries(FAMILIES).map(([family, label], slot) => ({ family, label, look: lookOf(slot) }));
const RULE: LegendEntry = { label: "Gallery rule", look: { color: "var(--category-1)" } };
const OWN: LegendEntry = { label: "Yours", look: { color: "var(--category-2)" } };

/** What a row is coloured by. */
export function kindOf({ method, own }: LeaderboardRow): LegendEntry {
  return own ? OWN : (FAMILY_KINDS.find(({ family }) => family === findMethod(method)?.family) ?? RULE);
}

export const idOf = ({ index }: LeaderboardRow): string => `recorded-${index}`;
