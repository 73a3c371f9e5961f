import type { Shape } from "../../gpu/view.ts";
import { subspaceIteration } from "../../ops/linalg/krylov.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { type Expr, expr, positions, where } from "../../ops/tensor/expression.ts";
import { MIN_NORM, MIN_SCALE } from "../../ops/tensor/floors.ts";
import { gatherColumns } from "../../ops/tensor/gather.ts";
import { maximum, sum } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import type { RuleContext, UnitStep } from "../method.ts";

type Growth = Record<"growthEta" | "growthOmega" | "growthPhi" | "growthTau", number>;
type Settings = Growth & Record<"rank" | "maxRankFraction" | "iterations" | "interval" | "threshold", number>;

/** ξ of the first 1, 2, … columns, as [stack, 1, columns]. Q is orthonormal, so it follows from the norms of U = VᵀQ. */
function truncationErrors(v: Tensor, u: Tensor): Expr {
  // V holds squared gradients, and their squares would underflow.
  const scale = maximum(v, "matrix").max(MIN_SCALE);
  const total = sum(v.div(scale).square(), "matrix");
  const byColumn = sum(u.div(scale).square(), "column");
  const kept = sum(byColumn.mul(positions(2, u.columns).atMost(positions(1, u.columns))), "row").T;
  return where(total, total.sub(kept).max(0).div(total).sqrt(), 0);
}

/** The rank at which Algorithm 2 stops when it starts from `first`. */
function searchRank(errors: Expr, first: number, settings: Settings): Expr {
  const { growthEta, growthOmega, growthPhi, growthTau, threshold } = settings;
  const most = errors.columns;
  const divisor = errors.mul(growthOmega).add(growthPhi).exp().add(growthTau).abs().max(MIN_NORM);
  // A comparison with NaN is false, so a diverged run's error stops the search, and the rank stays finite.
  const growth = where(errors.greater(threshold), expr(growthEta).div(divisor).floor().max(1), 0);
  // next[i] is the rank, counted from 0, that one round of the search reaches from rank i. Replacing it by
  // next[next[i]] doubles the number of rounds, so the search ends without reading anything back from the device.
  let next = copy(growth.add(positions(2, most)).min(most - 1));
  for (let rounds = 1; rounds < most - first; rounds *= 2) next = gatherColumns(next, next);
  return next.slice(2, first - 1).add(1);
}

/** Adapprox's stand-in Q Uᵀ for a matrix. The largest rank is allocated, and columns beyond the current one are zero. */
export function adaptiveFactors({ weight, options, state, draws }: RuleContext<Settings>): {
  product(): Tensor;
  refit(v: Tensor, step: UnitStep): void;
} {
  const [stack, m, n] = weight.shape;
  const first = Math.min(options.rank, m, n);
  const most = Math.max(first, Math.floor(options.maxRankFraction * Math.min(m, n)));
  const thin: Shape = [stack, n, most];
  const [q, u] = [state.exact("left factor", [stack, m, most]), state.exact("right factor", thin)];
  const rank = state.scalars("rank", [stack, 1, 1]);
  return {
    product: () => matmul(q, u.T),
    refit: (v, step) => {
      const left = subspaceIteration(v, matmul(v, draws.normal("sketch", thin)), options.iterations - 1);
      const right = matmul(v.T, left);
      if (step.every(options.interval)) {
        rank.assign(searchRank(truncationErrors(v, right), first, options));
        if (most > first) step.mark("refresh");
      }
      const isKept = positions(2, most).less(rank);
      q.assign(where(isKept, left, 0));
      u.assign(where(isKept, right, 0));
      step.inUse([q, u], rank.div(most));
      step.probe("rank", () => rank);
      step.probe("truncationError", () => gatherColumns(truncationErrors(v, right), rank.sub(1)));
    },
  };
}
