import { alignedBytes, MAX_BINDING_BYTES } from "./layout.ts";
import type { Kernel, PipelineCache } from "./pipeline-cache.ts";
import type { Program } from "./program.ts";
import type { Dispatch, HostValue, Scalar } from "./recording.ts";
import { bindingsOf, gridOf, tensorsOf } from "./shader-assembly.ts";
import { bytesOf, type Storage } from "./storage.ts";

export interface Launch {
  dispatch: Dispatch;
  kernel: Kernel;
  storages: Storage[];
  grid: [number, number];
  /** Where the `Params` of each repeat stand in the upload. */
  slots: number[];
}

function paramsOf(dispatch: Dispatch, kernel: Kernel, iteration: number): Record<string, Scalar> {
  const params: Record<string, Scalar> = { iteration, ...dispatch.params, calls: dispatch.count };
  for (const [name, view] of tensorsOf(dispatch)) {
    const start = view.offset / (kernel.elementWords.get(name) ?? 1);
    if (!Number.isInteger(start)) throw new Error(`"${name}" is not aligned for kernel ${dispatch.kernel}.`);
    params[`${name}_start`] = start;
  }
  return params;
}

/** A program with its pipelines, and the bytes that each run of it uploads: every dispatch's `Params`, then the inputs. */
export class Compiled {
  readonly launches: Launch[];
  readonly inputSlots: number[];
  readonly uploadBytes: number;
  readonly outputWords: number;
  private readonly params: Uint8Array<ArrayBuffer>;
  /** The fields within `params` that change with the step. */
  private readonly hostParams: { field: Float32Array | Uint32Array; value: HostValue }[] = [];

  static async create(pipelines: PipelineCache, program: Program): Promise<Compiled> {
    const tooLarge = [...program.persistent, ...program.layout.addresses.keys()].find(
      (storage) => bytesOf(storage) > MAX_BINDING_BYTES,
    );
    if (tooLarge) {
      const mebibytes = Math.ceil(bytesOf(tooLarge) / 2 ** 20);
      throw new Error(`One tensor (${tooLarge.label}) needs ${mebibytes} MiB, and WebGPU binds at most 128 MiB.`);
    }
    return new Compiled(program, await Promise.all(program.dispatches.map((each) => pipelines.kernelFor(each))));
  }

  private constructor(
    readonly program: Program,
    kernels: Kernel[],
  ) {
    let end = 0;
    const reserve = (bytes: number): number => {
      end += alignedBytes(bytes);
      return end - alignedBytes(bytes);
    };
    this.launches = program.dispatches.map((dispatch, i) => ({
      dispatch,
      kernel: kernels[i],
      storages: bindingsOf(dispatch),
      grid: gridOf(dispatch),
      slots: Array.from({ length: dispatch.repeat ?? 1 }, () => reserve(kernels[i].paramsBytes)),
    }));
    this.params = new Uint8Array(end);
    for (const launch of this.launches) this.fixParams(launch);
    this.inputSlots = program.inputs.map((input) => reserve(bytesOf(input.storage)));
    this.uploadBytes = end;
    this.outputWords = program.outputs.reduce((words, output) => words + output.words, 0);
  }

  private fixParams({ dispatch, kernel, slots }: Launch): void {
    slots.forEach((slot, iteration) => {
      const values = paramsOf(dispatch, kernel, iteration);
      const { views } = kernel.paramsView(this.params.buffer, slot);
      for (const [name, field] of Object.entries<Float32Array | Uint32Array>(views)) {
        const value = values[name];
        if (value === undefined) throw new Error(`Kernel ${dispatch.kernel} was given no parameter "${name}".`);
        if (typeof value === "number") field[0] = value;
        else this.hostParams.push({ field, value });
      }
    });
  }

  writeUpload(target: Uint8Array, t: number): void {
    for (const { field, value } of this.hostParams) field[0] = value(t);
    target.set(this.params);
    this.program.inputs.forEach(({ storage, fill }, i) => {
      const words = fill(t);
      if (words.length !== storage.words) {
        throw new Error(`Input "${storage.label}" has ${words.length} numbers, but ${storage.words} are needed.`);
      }
      target.set(new Uint8Array(words.buffer, words.byteOffset, words.byteLength), this.inputSlots[i]);
    });
  }
}
