import type { RunSetup } from "../src/training/run/device-run.ts";
import { splitWindows } from "../src/training/step/windows.ts";

/** What the other frameworks take from the host, as ours does. */

export function splitBatch({ batch, training }: RunSetup, t: number): Int32Array<ArrayBuffer>[] {
  const { inputs, targets } = splitWindows((step) => batch(step, 0), training);
  return [Int32Array.from(inputs.at(t)), Int32Array.from(targets.at(t))];
}

/** The rate over the first moment's correction, and the factor on the second's root. */
export function adamScalars({ options }: RunSetup, t: number): number[] {
  const { lr, beta1, beta2 } = options as Record<string, number>;
  return [lr / (1 - beta1 ** t), (1 - beta2 ** t) ** -0.5];
}

export function ropeAngles({
  model,
  training,
}: RunSetup): Record<"cos" | "sin", Float32Array<ArrayBuffer>> & { shape: number[] } {
  const half = model.width / model.heads / 2;
  const angles = Array.from(
    { length: training.sequence * half },
    (_, i) => Math.floor(i / half) * 10_000 ** (-(i % half) / half),
  );
  return {
    cos: Float32Array.from(angles, Math.cos),
    sin: Float32Array.from(angles, Math.sin),
    shape: [1, training.sequence, 1, half],
  };
}
