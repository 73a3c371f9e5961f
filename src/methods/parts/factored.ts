import type { Scalar } from "../../gpu/recording.ts";
import type { Shape } from "../../gpu/view.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import { mean, rms } from "../../ops/tensor/reduce.ts";
import { type NumberOption, real } from "../options.ts";
import type { State } from "../state.ts";
import { updateAverage } from "./moments.ts";

export type Factoring = "both" | "row" | "column" | "none";

/** Takes in a table of squares, and gives the division by the root of their running average. */
export type SecondMoment = (squares: Expr, beta: Scalar) => (x: Expr) => Expr;

/** Keeps WGSL's division defined where an average has underflowed, or was rounded to zero in storage. */
const TINY = 1e-36;

/** A second moment that keeps only its row means, its column means, both, or (with "none") everything. */
export function factoredMoment(state: State, name: string, shape: Shape, factoring: Factoring): SecondMoment {
  const [stack, m, n] = shape;
  const root = (average: Expr): Expr => average.max(TINY).sqrt();
  if (factoring === "none") {
    const table = state.squares(name, shape);
    return (squares, beta) => {
      const average = updateAverage(table, squares, beta);
      return (x) => x.div(root(average));
    };
  }
  const rows = factoring !== "column" && state.squares(`${name} by row`, [stack, m, 1]);
  const columns = factoring !== "row" && state.squares(`${name} by column`, [stack, 1, n]);
  return (squares, beta) => {
    const byRow = rows && updateAverage(rows, mean(squares, "row"), beta);
    const byColumn = columns && updateAverage(columns, mean(squares, "column"), beta);
    // The two roots apply one at a time: for an unused token the product of the averages can be 1e-60.
    const rowRoot = byRow ? root(byColumn ? byRow.div(mean(byRow, "matrix").max(TINY)) : byRow) : 1;
    return (x) => x.div(rowRoot).div(byColumn ? root(byColumn) : 1);
  };
}

/** Scales each matrix down until its RMS is at most `limit`. A limit of 0 is none. */
export function clipRms(x: Expr, limit: number): Expr {
  return limit > 0 ? x.div(rms(x).div(limit).max(1)) : x;
}

/** The option that sets `clipRms`'s limit. */
export function rmsLimit(): NumberOption {
  return real(1, [0, 1000], "Largest RMS of the unscaled update; 0 turns clipping off.");
}
