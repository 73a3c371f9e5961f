import { matmul } from "../../ops/linalg/matmul.ts";
import type { Expr } from "../../ops/tensor/expression.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { AdamSettings } from "../elementwise/adamw.ts";
import type { RuleContext } from "../method.ts";
import { updateAverage } from "../parts/moments.ts";

function between(left: Tensor | undefined, x: Expr, right: Tensor | undefined): Expr {
  const half = left ? matmul(left, x) : x;
  return right ? matmul(half, right) : half;
}

/**
 * Adam in the coordinates Lᵀ·X·R of two orthogonal bases. A side without a basis is left as it is.
 *
 * The momentum too is stored rotated. That saves a product a step, and in a packed format its rounding errors
 * would otherwise spill into weak directions, whose second moment is far too small to divide them by.
 */
export class RotatedAdam {
  private readonly first: Tensor;
  readonly second: Tensor;

  constructor(
    { weight, state }: Pick<RuleContext, "weight" | "state">,
    private readonly settings: AdamSettings,
    private readonly bases: { left?: Tensor; right?: Tensor },
  ) {
    this.first = state.moment("first moment", weight.shape, (rotated) => this.back(rotated));
    this.second = state.squares("second moment", weight.shape);
  }

  /** Takes a gradient in, and gives M / (√N + ε) in the weight's coordinates, without bias correction. */
  direction(gradient: Expr, { rotateSquares = true } = {}): Expr {
    const { beta1, beta2, eps } = this.settings;
    const rotated = this.rotate(gradient);
    const m = updateAverage(this.first, rotated, beta1);
    const n = updateAverage(this.second, (rotateSquares ? rotated : gradient).square(), beta2);
    return this.back(m.div(n.sqrt().add(eps)));
  }

  /** Carries the momentum over a change of the bases. `change` gets it in the weight's coordinates. */
  rebase(change: (momentum: Expr) => void): void {
    const momentum = this.back(this.first);
    change(momentum);
    this.first.assign(this.rotate(momentum));
  }

  private rotate(x: Expr): Expr {
    return between(this.bases.left?.T, x, this.bases.right);
  }

  private back(x: Expr): Expr {
    return between(this.bases.left, x, this.bases.right?.T);
  }
}
