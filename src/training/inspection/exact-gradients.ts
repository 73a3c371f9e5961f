import { denseForm } from "../../model/form.ts";
import { PLAIN_PASS } from "../../model/pass.ts";
import type { Stack } from "../../model/stack.ts";
import { output, rowMajor, type Tensor } from "../../ops/tensor/tensor.ts";
import type { DeviceRun } from "../run/device-run.ts";
import { byMember } from "../run/measurements.ts";
import { Gradients } from "../step/gradients.ts";
import type { RunPrograms } from "../step/run-programs.ts";
import { unitsOf } from "../step/units.ts";

/** Records the gradient of every effective weight on the step's batch, whatever the method would factor, save or freeze. */
export function recordExactGradients(programs: RunPrograms): Map<Stack, Tensor> {
  const forms = new Map(
    [...programs.model.forms].map(([stack, form]) => [stack, denseForm(stack, rowMajor(form.dense()))]),
  );
  const gradients = new Gradients(
    [...forms.values()].flatMap(({ parts }) => unitsOf(parts[0], {})),
    {},
  );
  programs.differentiate({ ...PLAIN_PASS, gradients: (parameter, site) => gradients.slots(parameter, site) }, forms);
  return new Map([...gradients.byUnit].map(([unit, gradient]) => [unit.stack, gradient]));
}

/** Those of step t, by name. */
export async function exactGradients({ programs, executor }: DeviceRun, t: number): Promise<Map<string, Float32Array>> {
  const outputs = await executor.once(() => {
    for (const [stack, gradient] of recordExactGradients(programs)) output(stack.key, gradient);
  }, t);
  return byMember([...programs.model.forms.keys()], outputs);
}
