import { InputError, quote } from "../../common/errors.ts";
import { mebibytes } from "../../common/limits.ts";
import type { RunConfig } from "../../experiment/config/config.ts";
import type { Gpu } from "../../gpu/device.ts";
import type { RaceData } from "../inputs/race-data.ts";
import { type PlannedMemory, planRun } from "../step/memory-plan.ts";

const GIB = 2 ** 30;

export interface Capacity {
  tensorBytes: number;
  /** The most for one run. */
  runBytes: number;
  /** Further runs wait while those on the device hold this much, or are this many. */
  residentBytes: number;
  residentRuns: number;
}

/** WebGPU does not tell how much memory there is, so this goes by the machine's, of which a CPU adapter leaves half. */
export function capacityOf({ device, adapter }: Gpu): Capacity {
  const machineBytes = ((navigator as { deviceMemory?: number }).deviceMemory ?? 4) * GIB;
  const runBytes = adapter.software ? machineBytes / 2 : machineBytes;
  return {
    tensorBytes: Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize),
    runBytes,
    residentBytes: Math.min(GIB, runBytes / 4),
    residentRuns: 16,
  };
}

/** A run's planned memory. Refuses one that the device cannot hold, before anything is allocated. */
export function requireFit({ config, shape, weights }: RaceData, run: RunConfig, gpu: Gpu): PlannedMemory {
  const { memory, sharedState, largestTensorBytes } = planRun(
    { ...run, model: shape, training: config.training, weights },
    gpu.profile,
  );
  const { tensorBytes, runBytes } = capacityOf(gpu);
  const need =
    largestTensorBytes > tensorBytes
      ? `a single tensor of ${mebibytes(largestTensorBytes)}, and the device takes ${mebibytes(tensorBytes)}`
      : memory.peak > runBytes && `${mebibytes(memory.peak)}, and the limit on this machine is ${mebibytes(runBytes)}`;
  if (!need) return { memory, sharedState };
  const remedy =
    memory.activations > memory.weights + memory.optimizerState
      ? "training.batch or training.sequence"
      : "model.width, model.ffn or model.layers";
  throw new InputError(`The run ${quote(run.label)} is too large: it needs ${need}. Reduce ${remedy}.`);
}
