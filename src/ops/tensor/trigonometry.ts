import { type Expr, expr } from "./expression.ts";

/** The Taylor series to x¹¹, which is exact to float32 within ±π/2. */
function sineNearZero(x: Expr): Expr {
  const square = x.square();
  const term = (rest: Expr, k: number): Expr => expr(1).sub(rest.mul(square).div(k * (k + 1)));
  return x.mul([10, 8, 6, 4, 2].reduce(term, expr(1)));
}

/**
 * sin θ and cos θ − 1, for a rotation that must stay orthogonal: WGSL's own functions may be off by 2⁻¹¹.
 * Both come from one half angle, so they belong together even where θ is too large for float32 to place on the circle.
 */
export function rotationBy(angle: Expr): { sine: Expr; cosineLessOne: Expr } {
  const quarter = Math.PI / 2;
  const turns = angle
    .div(2 * Math.PI)
    .add(0.5)
    .floor();
  const half = angle.div(2).sub(turns.mul(Math.PI)).min(quarter).max(-quarter);
  const [sine, cosine] = [sineNearZero(half), sineNearZero(expr(quarter).sub(half.abs()))];
  return { sine: sine.mul(cosine).mul(2), cosineLessOne: sine.square().mul(-2) };
}
