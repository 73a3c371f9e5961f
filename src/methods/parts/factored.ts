import type { Scalar } from "../../gpu/recording.ts";
import type { Shape } from "../../gpu/view.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import { MIN_MEAN_SQUARE } from "../../ops/tensor/floors.ts";
import { mean, rms } from "../../ops/tensor/reduce.ts";
import { type NumberOption, real } from "../options.ts";
import type { State } from "../state.ts";
import { updateAverage } from "./moments.ts";

export type Factoring = "both" | "row" | "column" | "none";

/** A running average of squares. */
interface SecondMoment {
  /** Takes `squares` into the average, and gives x over the root of the new average. */
  precondition(x: Expr, squares: Expr, beta: Scalar): Expr;
}

/** A second moment that keeps only its row means, its column means, both, or (with "none") everything. */
export function factoredMoment(state: State, name: string, shape: Shape, factoring: Factoring): SecondMoment {
  const [stack, m, n] = shape;
  const root = (average: Expr): Expr => average.max(MIN_MEAN_SQUARE).sqrt();
  if (factoring === "none") {
    const table = state.squares(name, shape);
    return { precondition: (x, squares, beta) => x.div(root(updateAverage(table, squares, beta))) };
  }
  const rows = factoring !== "column" && state.squares(`${name} by row`, [stack, m, 1]);
  const columns = factoring !== "row" && state.squares(`${name} by column`, [stack, 1, n]);
  return {
    precondition: (x, squares, beta) => {
      const byRow = rows && updateAverage(rows, mean(squares, "row"), beta);
      const byColumn = columns && updateAverage(columns, mean(squares, "column"), beta);
      // The two roots apply one at a time: for an unused token the product of the averages can be 1e-60.
      const rowRoot = byRow ? root(byColumn ? byRow.div(mean(byRow, "matrix").max(MIN_MEAN_SQUARE)) : byRow) : 1;
      return x.div(rowRoot).div(byColumn ? root(byColumn) : 1);
    },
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
