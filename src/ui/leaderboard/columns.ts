import type { LeaderboardRow } from "../../experiment/studies/leaderboard-rows.ts";
import { kindOf } from "./kinds.ts";

interface Column {
  name: string;
  /** What it sorts by. */
  key(row: LeaderboardRow): number | string | null | undefined;
  text?: true;
  highestFirst?: true;
}

export interface Order {
  column: string;
  descending: boolean;
}

const VERDICT_ORDER = ["better", "too close to call", undefined, "worse", "diverged"];

export const COLUMNS: Column[] = [
  { name: "#", key: ({ rank }) => rank },
  { name: "Method", key: ({ label }) => label, text: true },
  { name: "Validation loss", key: ({ rank, valLoss }) => rank && valLoss?.mean },
  { name: "Accuracy", key: ({ rank, accuracy }) => rank && accuracy?.mean, highestFirst: true },
  { name: "Difference", key: ({ verdict }) => (verdict ? verdict.difference : 0) },
  { name: "Verdict", key: ({ verdict }) => VERDICT_ORDER.indexOf(verdict?.kind), text: true },
  { name: "Optimizer state", key: ({ memory }) => memory.optimizerState },
  { name: "Peak memory", key: ({ memory }) => memory.peak },
  { name: "Learning rate", key: ({ tuning }) => tuning.best },
  { name: "Family", key: (row) => kindOf(row).label, text: true },
];

/** Rows without a figure come last in either direction, and ties stay as they were. */
export function sortedRows(rows: readonly LeaderboardRow[], { column, descending }: Order): LeaderboardRow[] {
  const { key } = COLUMNS.find(({ name }) => name === column) ?? COLUMNS[0];
  return rows.toSorted((first, second) => {
    const [a, b] = [key(first) ?? null, key(second) ?? null];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const rising = typeof a === "string" ? a.localeCompare(String(b)) : a - Number(b);
    return descending ? -rising : rising;
  });
}
