import { matmul } from "../../ops/linalg/matmul.ts";
import { topVectors } from "../../ops/linalg/svd.ts";
import { type Expr, expr } from "../../ops/tensor/expression.ts";
import { sum } from "../../ops/tensor/reduce.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { Probe } from "../declaration.ts";
import { type Adam, type AdamSettings, adamwUpdate } from "../elementwise/adamw.ts";
import { matrices, type Optimizer, type Rule, type UnitStep } from "../method.ts";
import { type Default, type NumberOption, real } from "../options.ts";
import { adamOptions, interval, quarterWidth, rank, stretched } from "../parts/common-options.ts";
import { keptShare } from "../parts/kept-share.ts";
import type { Projection } from "../parts/projection.ts";

type Shared = "lr" | "beta1" | "beta2" | "eps" | "weightDecay" | "rank" | "interval" | "scale";

/** GaLore's published settings, from which those of its relatives differ in a few places. */
const PUBLISHED = { lr: 0.01, eps: 1e-6, rank: 128, interval: 200, scale: 0.25 };
const TUNED_INTERVAL = 50;

export function subspaceOptions(
  lr: Default<number>,
  own: Partial<typeof PUBLISHED> = {},
): Record<Shared, NumberOption> {
  const published = { ...PUBLISHED, ...own };
  return {
    ...adamOptions(lr, { eps: published.eps, publishedLr: published.lr }),
    rank: rank(quarterWidth, "Columns of the basis, up to a matrix's short side.", { published: published.rank }),
    interval: interval(stretched(own.interval ?? TUNED_INTERVAL), "Steps between refreshes of the basis.", {
      published: published.interval,
    }),
    scale: real(published.scale, [0, 1000], "Multiplies the update of the attention and MLP matrices only."),
  };
}

/** Gives `rule` the attention and MLP matrices. A vector has no subspace, so in a reference case too it takes AdamW. */
export function onMatrices<V extends AdamSettings & { lr: number; weightDecay: number }>(rule: Rule<V>): Optimizer<V> {
  return {
    takes: matrices,
    rule: (context) => (context.unit.vector ? adamwUpdate(context, context.options) : rule(context)),
  };
}

/**
 * Moves Adam's moments from the basis P into the basis P′, given C = P′ᵀP. The first moment becomes C·M. The second
 * becomes `squares` if that is given, and otherwise (C∘C)·V, which is exact only if the gradient's coordinates in P are
 * uncorrelated and have mean zero.
 */
export function rotateMoments({ first, second }: Adam, c: Tensor, squares?: Expr): void {
  second.assign(squares ?? matmul(c.square(), second));
  first?.assign(matmul(c, first));
}

export const BASIS_PROBES: Record<"captured" | "drift", Probe> = {
  captured: {
    label: "Captured energy",
    help: "The share of the gradient's squared norm that lies in the basis. A random basis holds rank / short side.",
  },
  drift: {
    label: "Subspace drift",
    help: "The share of the basis that lies outside the gradient's leading subspace of the same rank. It is 0 just after an SVD.",
  },
};

/** For an orthonormal basis, whose unused columns are zero. `r` is PᵀA. */
export function probeBasis(step: UnitStep, space: Projection, a: Tensor, r: Tensor): void {
  step.probe("captured", () => keptShare(r, a));
  step.probe("drift", () => {
    const used = sum(space.basis.square(), "column");
    const overlap = space.project(topVectors(a, space.rank)).mul(used);
    return expr(1).sub(keptShare(overlap, space.basis)).max(0);
  });
}
