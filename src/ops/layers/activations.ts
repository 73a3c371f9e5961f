import { apply, type Expr } from "../tensor/expression.ts";

export function silu(x: Expr): Expr {
  return apply("$0 * sigmoid($0)", x);
}

export function siluSlope(x: Expr): Expr {
  return apply("silu_slope($0)", x);
}

/** The tanh form. */
export function gelu(x: Expr): Expr {
  return apply("gelu($0)", x);
}

export function geluSlope(x: Expr): Expr {
  return apply("gelu_slope($0)", x);
}
