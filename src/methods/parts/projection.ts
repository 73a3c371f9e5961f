import type { Shape } from "../../gpu/view.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { RuleContext, Step } from "../method.ts";

/** Whether the basis is due at this step, which the charts then show. */
export function refreshes(step: Step, due: boolean): boolean {
  if (due) step.mark("refresh");
  return due;
}

/**
 * A basis P of r columns along one side of a weight: by default the short side, and the columns of a square one.
 * Methods work on A, which is the gradient turned so that this side runs down its d rows, each of length L.
 */
export class Projection {
  /** d×r */
  readonly basis: Tensor;
  /** r×L: the shape of PᵀA, and so of the moments. */
  readonly coordinates: Shape;
  readonly side: number;
  readonly length: number;
  readonly rank: number;

  constructor(
    { weight, state }: Pick<RuleContext, "weight" | "state">,
    rank: number,
    readonly transposed = weight.rows >= weight.columns,
  ) {
    [, this.side, this.length] = this.orient(weight).shape;
    this.rank = Math.min(rank, this.side);
    this.basis = state.exact("basis", [weight.stack, this.side, this.rank]);
    this.coordinates = [weight.stack, this.rank, this.length];
  }

  /** From the weight's orientation to A's, or back. */
  orient(x: Tensor): Tensor;
  orient(x: Expr): Expr;
  orient(x: Expr): Expr {
    return this.transposed ? x.T : x;
  }

  /** PᵀA */
  project(a: Expr): Tensor {
    return matmul(this.basis.T, a);
  }

  /** P·X. It lies in memory as the weight does, so that the update reads both in the same order. */
  lift(x: Expr): Tensor {
    const { basis } = this;
    return this.transposed ? matmul(x.T, basis.T).T : matmul(basis, x);
  }
}
