import { apply, type Expr } from "../tensor/expression.ts";
import { norm } from "../tensor/reduce.ts";
import { matmul } from "./matmul.ts";
import { svd } from "./svd.ts";

/** The length of the vector of principal angles between the spans of two orthonormal bases: 0 to √k·π/2. */
export function grassmannDistance(first: Expr, second: Expr): Expr {
  const cosines = svd(matmul(first.T, second)).values;
  return norm(apply("acos($0)", cosines.min(1)));
}
