import { alignedBytes, MAX_BINDING_BYTES } from "./layout.ts";
import type { Kernel, PipelineCache } from "./pipeline-cache.ts";
import type { Program } from "./program.ts";
import type { Dispatch, HostValue, Scalar } from "./recording.ts";
import { bindingsOf, gridOf, tensorsOf } from "./shader-assembly.ts";
import { bytesOf, type Storage } from "./storage.ts";
import type { Field } from "./struct-layout.ts";

export interface Launch {
  dispatch: Dispatch;
  kernel: Kernel;
  storages: Storage[];
  grid: [number, number];
  /** Where the `Params` of each repeat stand in the upload. */
  slots: number[];
}

function store(bytes: DataView, { byteOffset, type }: Field, value: number): void {
  if (type === "f32") bytes.setFloat32(byteOffset, value, true);
  else bytes.setUint32(byteOffset, value, true);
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
  private readonly fixedParams: Uint8Array;
  private readonly hostParams: (Field & { value: HostValue })[] = [];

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
      slots: Array.from({ length: dispatch.repeat ?? 1 }, () => reserve(4 * kernels[i].fields.size)),
    }));
    this.fixedParams = new Uint8Array(end);
    for (const launch of this.launches) this.fixParams(launch);
    this.inputSlots = program.inputs.map((input) => reserve(bytesOf(input.storage)));
    this.uploadBytes = end;
    this.outputWords = program.outputs.reduce((words, output) => words + output.words, 0);
  }

  private fixParams({ dispatch, kernel, slots }: Launch): void {
    const bytes = new DataView(this.fixedParams.buffer);
    slots.forEach((slot, iteration) => {
      const params = paramsOf(dispatch, kernel, iteration);
      for (const [name, { byteOffset, type }] of kernel.fields) {
        const value = params[name];
        const field = { byteOffset: slot + byteOffset, type };
        if (value === undefined) throw new Error(`Kernel ${dispatch.kernel} was given no parameter "${name}".`);
        if (typeof value === "number") store(bytes, field, value);
        else this.hostParams.push({ ...field, value });
      }
    });
  }

  writeUpload(target: Uint8Array, t: number): void {
    target.set(this.fixedParams);
    const bytes = new DataView(target.buffer, target.byteOffset);
    for (const param of this.hostParams) store(bytes, param, param.value(t));
    this.program.inputs.forEach(({ storage, fill }, i) => {
      const words = fill(t);
      if (words.length !== storage.words) {
        throw new Error(`Input "${storage.label}" has ${words.length} numbers, but ${storage.words} are needed.`);
      }
      target.set(new Uint8Array(words.buffer, words.byteOffset, words.byteLength), this.inputSlots[i]);
    });
  }
}
