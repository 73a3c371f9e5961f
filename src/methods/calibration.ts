import type { Purpose } from "../model/pass.ts";
import type { Expr } from "../ops/tensor/expression.ts";
import type { Tensor } from "../ops/tensor/tensor.ts";

/**
 * Batches that go through forward alone, so that a method can study its layers' inputs. They count as no steps, though
 * in a reference case each has an entry. No unit trains meanwhile, so all lose their state.
 */
export interface Calibration {
  /** Whose text the batches come from. */
  task: number;
  batches: number;
  /** Records what is gathered from a tensor that forward could save. Host values get the batch's number, from 1. */
  watch(x: Tensor, purpose: Purpose): void;
  /** Records the working out of the findings, and gives the sizes that they call for, a number each. */
  measure(): Expr[];
  /** Records the keeping of the findings, at those sizes. A plan has no data, so it gives Infinity for each. */
  keep(sizes: number[]): void;
}
