import type { Expr } from "../tensor/expression.ts";
import { norm } from "../tensor/reduce.ts";
import { copy, materialize, type Tensor } from "../tensor/tensor.ts";
import { matmul } from "./matmul.ts";

/** Muon's quintic. It is steep at 0, so small singular values grow fast, at the price of settling only near 1. */
const [LINEAR, CUBIC, QUINTIC] = [3.4445, -4.775, 2.0315];

/** Pushes every singular value of each matrix towards 1, keeping the singular vectors. */
export function newtonSchulz(matrices: Expr, iterations: number, eps: number): Tensor {
  const source = materialize(matrices);
  const tall = source.rows > source.columns;
  // The polynomial diverges above about 1.26, and the Frobenius norm bounds every singular value.
  let x = copy(source.div(norm(source).add(eps)));
  for (let i = 0; i < iterations; i++) {
    const gram = tall ? matmul(x.T, x) : matmul(x, x.T);
    const factor = matmul(gram, gram.T, { scale: QUINTIC, plus: gram, plusScale: CUBIC });
    const linear = { plus: x, plusScale: LINEAR };
    x = tall ? matmul(x, factor, linear) : matmul(factor, x, linear);
  }
  return x;
}
