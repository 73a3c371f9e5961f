import type { Executor, Job } from "../../gpu/executor.ts";
import type { PartTimes } from "../../gpu/pass-timer.ts";
import type { Program } from "../../gpu/program.ts";
import { UPLOAD_BYTES } from "../../gpu/transfer.ts";
import type { Host } from "../../methods/method.ts";
import { output } from "../../ops/tensor/tensor.ts";
import type { Preparation } from "../step/calibration.ts";
import { readReport, type StepReport } from "../step/step-report.ts";

/** The program to run at a step, and the one to charge to its memory if the first carries diagnostics. */
export type StepPrograms = (t: number) => { program: Program; charged?: Program };

export interface Position {
  /** Steps submitted. */
  t: number;
  /** The last step whose work on the host is done. */
  prepared: number;
  dispatches: number;
}

export interface Submitted {
  steps: number;
  done: Promise<StepReport[]>;
  /** Of these steps, and of the calibrations that they waited for. It never rejects. */
  times: Promise<PartTimes | undefined>;
}

/** Feeds an executor with steps, in order. */
export class StepSubmitter {
  position: Position = { t: 0, prepared: 0, dispatches: 0 };

  constructor(
    private readonly executor: Executor,
    private readonly optimizer: Preparation,
    private readonly programs: StepPrograms,
  ) {}

  /** Does whatever the next step has to wait for: the method's work on the host, and compiling. Gives its ms on the GPU. */
  async ready(): Promise<number> {
    const { position, executor } = this;
    const next = position.t + 1;
    const ms = position.prepared < next && (await this.optimizer.prepare?.(next)?.(this.host(next)));
    position.prepared = next;
    await executor.compile(this.programs(next).program);
    return ms || 0;
  }

  /** Submits from one to `most` steps at once, stopping before any that would have to wait. It does not wait for them. */
  async advance(most: number): Promise<Submitted> {
    const preparingMs = await this.ready();
    const { position, executor } = this;
    const first = position.t + 1;
    const jobs: Job[] = [];
    let bytes = 0;
    for (let t = first; t < first + most; t++) {
      if (t > first && this.optimizer.prepare?.(t)) break;
      const { program, charged = program } = this.programs(t);
      if (!executor.isCompiled(program)) break;
      // A step with diagnostics goes alone, so that the others can be timed.
      const diagnosed = program !== charged;
      if (diagnosed && t > first) break;
      const job = executor.job(program, t, charged);
      bytes += job.upload.length;
      if (t > first && bytes > UPLOAD_BYTES) break;
      jobs.push(job);
      position.t = t;
      position.dispatches += charged.dispatchCount;
      if (diagnosed) break;
    }
    const submitted = executor.submitTimed(jobs);
    const done = submitted.then(({ results }) =>
      results.map((result, i) => readReport(first + i, jobs[i].compiled.program, result)),
    );
    const times = submitted.then(
      ({ times }) => times && { ...times, update: times.update + preparingMs },
      () => undefined,
    );
    return { steps: jobs.length, done, times };
  }

  private host(t: number): Host {
    return {
      read: async (tensors) => {
        const body = (): void => {
          for (const [i, tensor] of tensors().entries()) output(`${i}`, tensor);
        };
        return Object.values(await this.executor.once(body, t));
      },
    };
  }
}
