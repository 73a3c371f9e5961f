import { type Expr, positions, where } from "../tensor/expression.ts";
import { type Tensor, temporary } from "../tensor/tensor.ts";
import { corner, type DecompositionOptions, dispatchStages, normalized, optional, padded } from "./stages.ts";

/** Passes over a quad of columns in one stage: two to reflect it and five to reduce it. */
const PASSES = 7;

/** `qr` for matrices whose largest entries are of order 1 already, or that are zero, with a `scale` of 0. */
export function householder(unit: Expr, scale: Tensor): { q: Tensor; r: Expr } {
  const [members, m, n] = unit.shape;
  const k = Math.min(m, n);
  const packed = padded(unit, 4, 4);
  const [rows, quads, panels] = [packed.rows, packed.columns / 4, Math.ceil(k / 4)];
  const triangles = temporary([members, panels, 16]);
  const shared = { members, params: { rows, quads, panels }, turns: PASSES * rows };
  dispatchStages({
    ...shared,
    kernel: "linalg/qr-factor",
    reads: { scale },
    writes: { packed, triangles },
    stages: Math.min(panels + 1, quads),
    items: quads,
  });

  const basis = temporary([members, rows, 4 * panels]);
  dispatchStages({
    ...shared,
    kernel: "linalg/qr-basis",
    reads: { scale, packed, triangles },
    writes: { basis },
    stages: panels,
    items: panels,
  });

  const diagonal = packed.restride([members, k, 1], [packed.strides[0], packed.columns + 1, 0]);
  const upper = where(positions(1, k).atMost(positions(2, n)), corner(packed, k, n), 0);
  return { q: corner(basis, m, k), r: where(diagonal.less(0), upper.neg(), upper) };
}

/**
 * The thin QR decomposition of each m×n matrix: `q` is m×k and `r` is k×n, with k = min(m, n) and a non-negative
 * diagonal. It uses Householder reflections, so `q` is orthonormal whatever the input, and the identity for zero.
 * A factor that is not used is not computed.
 */
export function qr(matrices: Expr, options?: DecompositionOptions): { q: Tensor; r: Tensor } {
  const { unit, scale } = normalized(matrices, options);
  const { q, r } = householder(unit, scale);
  return { q, r: optional(r.mul(scale)) };
}

/** An orthonormal basis whose first j columns span the first j columns of the matrix, for every j. */
export function orthonormalize(matrices: Expr, options?: DecompositionOptions): Tensor {
  return qr(matrices, options).q;
}
