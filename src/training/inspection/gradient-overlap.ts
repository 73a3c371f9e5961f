import { OVERLAP_DIVISOR } from "../../methods/common-probes.ts";
import type { Stack } from "../../model/stack.ts";
import { matrixForms } from "../../model/transformer.ts";
import { matmul } from "../../ops/linalg/matmul.ts";
import { svd } from "../../ops/linalg/svd.ts";
import { where } from "../../ops/tensor/expression.ts";
import { sum } from "../../ops/tensor/reduce.ts";
import { copy, output, persistent, type Tensor } from "../../ops/tensor/tensor.ts";
import type { DeviceRun } from "../run/device-run.ts";
import { byMember } from "../run/measurements.ts";
import { recordExactGradients } from "./exact-gradients.ts";

/** The leading singular vectors of the next step's gradient, on the side that GaLore projects, and where they are kept. */
function recordSubspaces({ programs }: DeviceRun): { stack: Stack; now: Tensor; kept: Tensor }[] {
  return [...recordExactGradients(programs)].flatMap(([stack, gradient]) => {
    if (stack.role !== "matrix") return [];
    const wide = gradient.rows < gradient.columns ? gradient : gradient.T;
    const { u, values } = svd(wide, { rank: Math.ceil(wide.rows / OVERLAP_DIVISOR) });
    // A zero gradient has no subspace.
    const now = copy(where(values.slice(2, 0), u, 0));
    // It is saved with the run, and no step is charged for it.
    return { stack, now, kept: persistent(`gradient subspace/${stack.key}`, "workspace", now.shape) };
  });
}

/** Keeps the subspaces of the next step's gradients for `gradientOverlaps`. */
export async function keepSubspaces(run: DeviceRun): Promise<void> {
  await run.executor.once(() => {
    for (const { now, kept } of recordSubspaces(run)) kept.assign(now);
  }, run.t + 1);
}

/** ‖UᵀU′‖²_F / k between the kept subspaces and the next step's, by the matrix's name. NaN where either is missing. */
export async function gradientOverlaps(run: DeviceRun): Promise<Record<string, number>> {
  const outputs = await run.executor.once(() => {
    for (const { stack, now, kept } of recordSubspaces(run)) {
      output(stack.key, sum(matmul(kept.T, now).square(), "matrix").div(now.columns));
    }
  }, run.t + 1);
  const stacks = matrixForms(run.programs.model.forms).map(([stack]) => stack);
  return Object.fromEntries([...byMember(stacks, outputs)].map(([name, [overlap]]) => [name, overlap || Number.NaN]));
}
