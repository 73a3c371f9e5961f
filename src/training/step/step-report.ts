import type { JobResult } from "../../gpu/executor.ts";
import type { Program } from "../../gpu/program.ts";
import { bytesOf } from "../../gpu/storage.ts";
import type { Unit } from "../../methods/method.ts";
import { type Expr, expr } from "../../ops/tensor/expression.ts";
import { output, type Tensor, temporary } from "../../ops/tensor/tensor.ts";

export interface StepReport {
  step: number;
  /** On this step's batch, before its update. */
  loss: number;
  /** Optimizer state: allocated, and in use. They differ only where a rank adapts. */
  stateBytes: number;
  liveStateBytes: number;
  marks: string[];
  /** By probe, then by the matrix's name. Empty unless probes are on for this step. */
  probes: Record<string, Record<string, number>>;
}

// A program's outputs have only their names to say what they are.
const SEPARATOR = "\t";

export function reportLoss(loss: Expr): void {
  output("loss", loss);
}

export function reportProbe(name: string, unit: Pick<Unit, "members">, value: Expr): void {
  const each = temporary([unit.members.length, 1, 1]).assign(value);
  output(["probe", name, ...unit.members.map((member) => member.name)].join(SEPARATOR), each);
}

export function reportInUse(tensors: Tensor[], share: Expr): void {
  const bytes = tensors.reduce((total, tensor) => total + bytesOf(tensor.storage), 0) / share.stack;
  output(["unused", tensors[0].storage.label].join(SEPARATOR), expr(1).sub(share).mul(bytes));
}

export function readReport(step: number, { marks }: Program, { outputs, stateBytes }: JobResult): StepReport {
  const probes: StepReport["probes"] = {};
  let unused = 0;
  for (const [key, values] of Object.entries(outputs)) {
    const [kind, name, ...members] = key.split(SEPARATOR);
    if (kind === "unused") unused += values.reduce((total, bytes) => total + bytes, 0);
    if (kind === "probe") {
      probes[name] = { ...probes[name], ...Object.fromEntries(members.map((member, i) => [member, values[i]])) };
    }
  }
  return { step, loss: outputs.loss?.[0], stateBytes, liveStateBytes: stateBytes - Math.round(unused), marks, probes };
}
