import type { Launch } from "./compiled.ts";
import type { PassTimer } from "./pass-timer.ts";
import type { Part } from "./recording.ts";

/** The most estimated work in one submit. Some systems reset a GPU that a single submit has held for two seconds. */
export const MAX_SUBMIT_MS = 200;

/** Encodes commands in order, and submits them in pieces that stay clear of the watchdog. */
export class Submission {
  private current: GPUCommandEncoder | undefined;
  private pass: GPUComputePassEncoder | undefined;
  private busyMs = 0;
  private part: Part = "update";

  constructor(
    private readonly device: GPUDevice,
    private readonly timer?: PassTimer,
  ) {}

  /** For commands outside a pass. It is valid until the next launch or flush. */
  get encoder(): GPUCommandEncoder {
    this.endPass();
    this.current ??= this.device.createCommandEncoder();
    return this.current;
  }

  /** The launches that follow belong to `part`. Only whole passes can be timed, so another part begins another pass. */
  enter(part: Part): void {
    if (this.timer && part !== this.part) this.endPass();
    this.part = part;
  }

  /** With `timestampWrites`, the launch and its repeats get one pass to themselves. */
  launch(
    { dispatch, kernel, grid, slots }: Launch,
    groups: { params: GPUBindGroup; base: number; storages: GPUBindGroup },
    timestampWrites?: GPUComputePassTimestampWrites,
  ): void {
    const { slowMs = 0 } = dispatch;
    if (timestampWrites) this.endPass();
    slots.forEach((slot, repeat) => {
      if (!timestampWrites && this.busyMs > 0 && this.busyMs + slowMs > MAX_SUBMIT_MS) this.flush();
      const fresh = repeat === 0 || !this.pass;
      this.pass ??= this.encoder.beginComputePass({
        timestampWrites: timestampWrites ?? this.timer?.writes(this.part),
      });
      if (fresh) {
        this.pass.setPipeline(kernel.pipeline);
        this.pass.setBindGroup(1, groups.storages);
      }
      this.pass.setBindGroup(0, groups.params, [groups.base + slot]);
      this.pass.dispatchWorkgroups(grid[0], grid[1]);
      this.busyMs += slowMs;
    });
  }

  /** Submits what has been encoded. A buffer cannot be destroyed before the work that uses it is queued. */
  flush(): void {
    this.device.queue.submit([this.encoder.finish()]);
    this.current = undefined;
    this.busyMs = 0;
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = undefined;
  }
}
