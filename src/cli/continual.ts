import { formatScore, formatScores, GRID_NOTE, type Quantity, summarizeGrid } from "../experiment/results/continual.ts";
import { groupBySeed, type Results } from "../experiment/results/results.ts";
import { table } from "./terminal.ts";

/** For the runs that learned texts in turn: each one's grid of accuracies, then ACC and BWT side by side. */
export function continualTables(results: Pick<Results, "config" | "runs">): string | undefined {
  const runs = groupBySeed(results).flatMap((seeds, index) => {
    const [accuracy, loss] = [summarizeGrid(seeds, "accuracy"), summarizeGrid(seeds, "loss")];
    return accuracy && loss ? { label: results.config.runs[index].label, accuracy, loss } : [];
  });
  if (runs.length === 0) return undefined;

  const grids = runs.map(({ label, accuracy: { tasks, grid } }) => {
    const cells = grid.map((row, j) => [
      tasks[j],
      ...tasks.map((_, i) => (i < row.length ? formatScore(row[i], "accuracy") : "")),
    ]);
    return `${label}: next-token accuracy, %\n${table(["after learning", ...tasks], cells, tasks)}`;
  });
  const figures = ["tasks", "ACC", "BWT", "mean loss", "BWT of loss"];
  const totals = runs.map((run) => [
    run.label,
    `${run.accuracy.grid.length} of ${run.accuracy.tasks.length}`,
    ...(["accuracy", "loss"] as Quantity[]).flatMap((quantity) => [
      formatScores(run[quantity].acc, quantity),
      formatScores(run[quantity].bwt, quantity, true),
    ]),
  ]);
  return [...grids, table(["run", ...figures], totals, figures), GRID_NOTE].join("\n\n");
}
