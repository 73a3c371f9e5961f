import type { Part } from "./recording.ts";

/** Milliseconds that the GPU spent on each part of some steps. */
export type PartTimes = Record<Part, number>;

/** Far more than a submit has. One that has more goes untimed. */
const MAX_PASSES = 512;
const PASS_BYTES = 2 * BigInt64Array.BYTES_PER_ELEMENT;
export const TIMESTAMP_BYTES = MAX_PASSES * PASS_BYTES;

/** Where a device's timestamps go. Submits run in order, so all of them can use the same. */
export interface Queries {
  querySet: GPUQuerySet;
  resolved: GPUBuffer;
}

export function createQueries(device: GPUDevice): Queries | undefined {
  if (!device.features.has("timestamp-query")) return undefined;
  const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
  return {
    querySet: device.createQuerySet({ type: "timestamp", count: 2 * MAX_PASSES }),
    resolved: device.createBuffer({ label: "transfer: timestamps", size: TIMESTAMP_BYTES, usage }),
  };
}

/** Times the compute passes of one submit, each of which holds dispatches of a single part. */
export class PassTimer {
  private readonly parts: Part[] = [];

  constructor(private readonly queries: Queries) {}

  /** For the next pass. */
  writes(part: Part): GPUComputePassTimestampWrites | undefined {
    const pass = this.parts.push(part) - 1;
    if (pass >= MAX_PASSES) return undefined;
    return { querySet: this.queries.querySet, beginningOfPassWriteIndex: 2 * pass, endOfPassWriteIndex: 2 * pass + 1 };
  }

  /** Encodes a copy of the timestamps, and gives its size in bytes. */
  copyTo(encoder: GPUCommandEncoder, target: GPUBuffer, offset: number): number {
    const { length } = this.parts;
    if (length === 0 || length > MAX_PASSES) return 0;
    const { querySet, resolved } = this.queries;
    encoder.resolveQuerySet(querySet, 0, 2 * length, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, target, offset, length * PASS_BYTES);
    return length * PASS_BYTES;
  }

  /**
   * Gives nothing if a timestamp was not written or the clock ran backwards. A pass of no length counts, though:
   * where the browser rounds timestamps, short passes add up to their true time only with those among them.
   */
  read(copy: ArrayBuffer): PartTimes | undefined {
    const stamps = new BigUint64Array(copy);
    if (stamps.length === 0) return undefined;
    const times: PartTimes = { model: 0, update: 0, probes: 0 };
    for (const [pass, part] of this.parts.entries()) {
      const [begin, end] = [stamps[2 * pass], stamps[2 * pass + 1]];
      if (begin === 0n || end < begin) return undefined;
      times[part] += Number(end - begin) / 1e6;
    }
    return times;
  }
}
