import type { Storage } from "../../gpu/storage.ts";
import { rowMajorView } from "../../gpu/view.ts";
import { launchChain, unroundedDuring } from "../tensor/elementwise.ts";
import { type Expr, expr, load } from "../tensor/expression.ts";
import { BLOCK_FORMATS, type FormatName, packedWords } from "../tensor/packed-formats.ts";
import { sum } from "../tensor/reduce.ts";
import { Tensor, temporary } from "../tensor/tensor.ts";

/**
 * The packed counterpart of a tensor that has not been used yet. It can be used like any other tensor.
 * Expressions decode it as they read, and the kernel that assigns it encodes. Assignments fused with that one
 * see the value before rounding. Any other kernel works on a short-lived float32 copy.
 */
export function packed({ storage, shape, size: elements }: Tensor, format: FormatName, stochastic = false): Tensor {
  const convert = (from: Storage, to: Storage): void => {
    const [source, target] = [from, to].map((each) => rowMajorView(each, 0, shape));
    launchChain([{ target, value: load(source), time: Number.POSITIVE_INFINITY }]);
  };
  const words = packedWords(BLOCK_FORMATS[format], elements);
  const packing = { format, elements, stochastic, convert };
  return new Tensor(rowMajorView({ ...storage, words, type: "u32", packing }, 0, shape));
}

/**
 * Records `body`, and gives the share of what it stored packed that became zero though it was not: [stack, 1, 1].
 * A tensor that has another stack counts alike for all.
 */
export function underflowDuring(stack: number, body: () => void): Expr | undefined {
  let [lost, elements] = [expr(0), 0];
  for (const [storage, view] of unroundedDuring(body)) {
    const members = view.shape[0] === stack ? stack : 1;
    const size = view.storage.words / members;
    const [before, after] = [view.storage, storage].map(
      (each) => new Tensor(rowMajorView(each, 0, [members, 1, size])),
    );
    const count = sum(before.abs().greater(0).mul(after.equals(0)), "matrix");
    lost = temporary([stack, 1, 1]).assign(lost.add(count.mul(members / stack)));
    elements += view.storage.words / stack;
  }
  return elements > 0 ? lost.div(elements) : undefined;
}
