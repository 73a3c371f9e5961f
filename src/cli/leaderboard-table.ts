import { formatBytes, formatNumber, formatPercent } from "../common/format.ts";
import { hasExamples } from "../experiment/config/config.ts";
import { adapterName } from "../experiment/results/results.ts";
import { describeVerdict } from "../experiment/results/verdict.ts";
import type { Entries } from "../experiment/studies/entry.ts";
import type { LeaderboardRow } from "../experiment/studies/leaderboard-rows.ts";
import { describeSetting, PROTOCOL_TEXT } from "../experiment/studies/wording.ts";
import { loss, NONE } from "./tables.ts";
import { table } from "./terminal.ts";

export function leaderboardTable({ results }: Entries, rows: LeaderboardRow[]): string {
  const scored = hasExamples(results.config.data);
  const numeric = ["lr", "val loss", ...(scored ? ["accuracy"] : []), "optimizer state", "peak"];
  const cells = rows.map((row) => [
    String(row.rank ?? NONE),
    row.own ? `${row.label} (yours)` : row.label,
    row.tuning.best === null ? NONE : formatNumber(row.tuning.best) + (row.tuning.edge ? " (at the edge)" : ""),
    loss(row.valLoss),
    ...(scored ? [row.accuracy ? formatPercent(row.accuracy.mean) : NONE] : []),
    formatBytes(row.memory.optimizerState),
    formatBytes(row.memory.peak),
    row.verdict ? describeVerdict(row.verdict) : "baseline",
  ]);
  return [
    `${describeSetting(results.config)} Recorded on ${adapterName(results.adapter)}.`,
    table(["#", "run", ...numeric, "against AdamW"], cells, ["#", ...numeric]),
    PROTOCOL_TEXT,
  ].join("\n\n");
}
