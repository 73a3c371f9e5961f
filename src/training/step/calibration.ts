import type { Executor } from "../../gpu/executor.ts";
import { type Program, recordProgram } from "../../gpu/program.ts";
import type { Profile } from "../../gpu/recording.ts";
import type { Calibration } from "../../methods/calibration.ts";
import type { Host, Optimizer } from "../../methods/method.ts";
import { output } from "../../ops/tensor/tensor.ts";

/** Records one batch of a calibration. */
export type RecordBatch = (calibration: Calibration) => void;

/** As an optimizer's `prepare`, but the work may give the milliseconds that it took on the GPU. */
export interface Preparation {
  prepare?(t: number): ((host: Host) => Promise<number> | Promise<void>) | undefined;
}

function measuring(calibration: Calibration, profile: Profile): Program {
  return recordProgram(profile, 0, () => {
    for (const [i, size] of calibration.measure().entries()) output(`${i}`, size);
  });
}

/**
 * Runs a calibration from its first batch to the keeping of its findings. All of it counts in the run's memory.
 * Gives its milliseconds on the GPU, as far as timestamps tell.
 */
export async function runCalibration(
  executor: Executor,
  calibration: Calibration,
  recordBatch: RecordBatch,
): Promise<number> {
  const { profile } = executor.gpu;
  let ms = 0;
  const run = async (program: Program, batch = 0): Promise<number[]> => {
    await executor.compile(program);
    const { results, times } = await executor.submitTimed([executor.job(program, batch, program)]);
    ms += times?.update ?? 0;
    return Object.values(results[0].outputs).map(([size]) => size);
  };
  const gathering = recordProgram(profile, 1, () => recordBatch(calibration));
  for (let batch = 1; batch <= calibration.batches; batch++) await run(gathering, batch);
  const sizes = await run(measuring(calibration, profile));
  await run(recordProgram(profile, 0, () => calibration.keep(sizes)));
  return ms;
}

/** The programs of a calibration that finds the largest sizes. */
export function planCalibration(profile: Profile, calibration: Calibration, recordBatch: RecordBatch): Program[] {
  const gathering = recordProgram(profile, 1, () => recordBatch(calibration));
  const measure = measuring(calibration, profile);
  const sizes = measure.outputs.map(() => Number.POSITIVE_INFINITY);
  return [gathering, measure, recordProgram(profile, 0, () => calibration.keep(sizes))];
}

/** The optimizer's `prepare`, with its calibrations first. A checkpoint therefore never falls within one. */
export function withCalibrations(optimizer: Optimizer, executor: Executor, recordBatch: RecordBatch): Preparation {
  return {
    prepare: (t) => {
      const calibrations = optimizer.calibrations?.(t) ?? [];
      if (calibrations.length === 0) return optimizer.prepare?.(t);
      return async (host) => {
        let ms = 0;
        for (const calibration of calibrations) ms += await runCalibration(executor, calibration, recordBatch);
        await optimizer.prepare?.(t)?.(host);
        return ms;
      };
    },
  };
}
