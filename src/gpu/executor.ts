import { Arena, createStorageBuffer } from "./arena.ts";
import { Compiled } from "./compiled.ts";
import type { Gpu } from "./device.ts";
import { Ledger, type LedgerState } from "./ledger.ts";
import { type PartTimes, PassTimer, TIMESTAMP_BYTES } from "./pass-timer.ts";
import { type Program, recordProgram } from "./program.ts";
import { bytesOf, type Storage, WORD_BYTES } from "./storage.ts";
import { Submission } from "./submission.ts";

export type Outputs = Record<string, Float32Array>;

/** One run of a program. Its host values and inputs are taken when the job is made. */
export interface Job {
  compiled: Compiled;
  upload: Uint8Array;
  /** For a training step, what the ledger books: the program as it is without diagnostics, which change no figure. */
  charged?: Program;
}

export interface JobResult {
  outputs: Outputs;
  /** Optimizer state allocated during a step. */
  stateBytes: number;
}

export interface TimedResults {
  results: JobResult[];
  /** Of all the jobs together. Absent without usable timestamps. */
  times?: PartTimes;
}

export interface ExecutorState {
  ledger: LedgerState;
  /** The words of each persistent storage, by label. */
  buffers: Record<string, Uint32Array>;
}

interface Binding {
  groups: GPUBindGroup[];
  /** What the groups were made from. */
  buffers: GPUBuffer[];
}

/** Owns the buffers of one run, and replays programs on them. */
export class Executor {
  readonly ledger = new Ledger();
  /** For profiling: while set, each dispatch of a program gets a timed pass of its own. */
  timestamps: ((dispatch: number) => GPUComputePassTimestampWrites) | undefined;
  private readonly buffers = new Map<string, GPUBuffer>();
  private readonly arena: Arena;
  private readonly compiled = new WeakMap<Program, Compiled>();
  private readonly bindings = new WeakMap<Compiled, Binding>();

  constructor(readonly gpu: Gpu) {
    this.arena = new Arena(gpu.device, "arena");
  }

  isCompiled(program: Program): boolean {
    return this.compiled.has(program);
  }

  async compile(program: Program): Promise<void> {
    if (!this.isCompiled(program)) this.compiled.set(program, await Compiled.create(this.gpu.pipelines, program));
  }

  job(program: Program, t: number, charged?: Program): Job {
    const compiled = this.compiled.get(program);
    if (!compiled) throw new Error("A program must be compiled before it runs.");
    const upload = new Uint8Array(compiled.uploadBytes);
    compiled.writeUpload(upload, t);
    return { compiled, upload, charged };
  }

  /** Compiles and runs one measurement. */
  async measure(program: Program, t = 0): Promise<Outputs> {
    await this.compile(program);
    const [result] = await this.submit([this.job(program, t)]);
    return result.outputs;
  }

  /** Records, compiles and runs work that is needed only once. */
  once(body: () => void, t = 0): Promise<Outputs> {
    return this.measure(recordProgram(this.gpu.profile, t, body), t);
  }

  /** Queues the jobs at once, in order. The promise gives their outputs when they are done. */
  async submit(jobs: Job[]): Promise<JobResult[]> {
    return (await this.run(jobs)).results;
  }

  /** As `submit`, with the time that the GPU spent on each part of the programs. */
  submitTimed(jobs: Job[]): Promise<TimedResults> {
    const { queries } = this.gpu;
    return this.run(jobs, queries && !this.timestamps ? new PassTimer(queries) : undefined);
  }

  write(storage: Storage, words: Float32Array | Uint32Array, offset = 0): void {
    this.gpu.device.queue.writeBuffer(this.bufferOf(storage), offset * WORD_BYTES, words as Float32Array<ArrayBuffer>);
  }

  save(): Promise<ExecutorState> {
    const { device, transfer } = this.gpu;
    const ledger = this.ledger.save();
    return this.gpu.checked(async () => {
      const encoder = device.createCommandEncoder();
      const copies = [...this.buffers].map(([label, buffer]) => {
        const readback = transfer.borrow(buffer.size);
        encoder.copyBufferToBuffer(buffer, 0, readback, 0, buffer.size);
        return { label, readback, bytes: buffer.size };
      });
      device.queue.submit([encoder.finish()]);
      const reads = copies.map(async ({ label, readback, bytes }): Promise<[string, Uint32Array]> => {
        return [label, new Uint32Array(await transfer.receive(readback, bytes))];
      });
      return { ledger, buffers: Object.fromEntries(await Promise.all(reads)) };
    });
  }

  load({ ledger, buffers }: ExecutorState): Promise<void> {
    return this.gpu.checked(async () => {
      this.dispose();
      this.ledger.load(ledger);
      for (const [label, words] of Object.entries(buffers)) {
        this.write({ label, words: words.length, type: "u32", category: "workspace", persistent: true }, words);
      }
    });
  }

  dispose(): void {
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
    this.arena.resize(0);
  }

  private run(jobs: Job[], timer?: PassTimer): Promise<TimedResults> {
    return this.gpu.checked(async () => {
      const { readback, bytes, stateBytes } = this.encode(jobs, timer);
      const data = new Float32Array(await this.gpu.transfer.receive(readback, bytes));
      let end = 0;
      const results = jobs.map(({ compiled }, i) => {
        const outputs: Outputs = {};
        for (const { name, words } of compiled.program.outputs) {
          outputs[name] = data.subarray(end, end + words);
          end += words;
        }
        return { outputs, stateBytes: stateBytes[i] };
      });
      return { results, times: timer?.read(data.buffer.slice(end * WORD_BYTES)) };
    });
  }

  /** The readback buffer gets each job's outputs, and then the timestamps. */
  private encode(jobs: Job[], timer?: PassTimer): { readback: GPUBuffer; bytes: number; stateBytes: number[] } {
    const { device, transfer } = this.gpu;
    const uploads = new Uint8Array(jobs.reduce((bytes, job) => bytes + job.upload.length, 0));
    const bases: number[] = [];
    jobs.reduce((base, job) => {
      bases.push(base);
      uploads.set(job.upload, base);
      return base + job.upload.length;
    }, 0);
    const upload = transfer.send(uploads);
    const outputBytes = WORD_BYTES * jobs.reduce((words, job) => words + job.compiled.outputWords, 0);
    const readback = transfer.borrow(outputBytes + (timer ? TIMESTAMP_BYTES : 0));

    const submission = new Submission(device, timer);
    let bytes = 0;
    const stateBytes = jobs.map(({ compiled, charged }, i) => {
      const { program } = compiled;
      const held = charged ? this.ledger.enter(charged) : 0;
      this.release(program.releaseBefore, submission);
      const arena = this.arenaFor(program, submission);
      const locate = (storage: Storage): { buffer: GPUBuffer; offset: number } =>
        storage.persistent
          ? { buffer: this.bufferOf(storage), offset: 0 }
          : arena.locate(program.layout.addresses.get(storage) ?? 0);

      program.inputs.forEach(({ storage }, input) => {
        const { buffer, offset } = locate(storage);
        const from = bases[i] + compiled.inputSlots[input];
        submission.encoder.copyBufferToBuffer(upload.buffer, from, buffer, offset, bytesOf(storage));
      });
      const groups = this.bind(compiled, arena, locate);
      compiled.launches.forEach((launch, at) => {
        submission.enter(program.parts[at]);
        submission.launch(
          launch,
          { params: upload.params, base: bases[i], storages: groups[at] },
          this.timestamps?.(at),
        );
      });
      for (const output of program.outputs) {
        const { buffer, offset } = locate(output.storage);
        const from = offset + output.offset * WORD_BYTES;
        submission.encoder.copyBufferToBuffer(buffer, from, readback, bytes, bytesOf(output));
        bytes += bytesOf(output);
      }
      this.release(program.releaseAfter, submission);
      return held;
    });
    bytes += timer?.copyTo(submission.encoder, readback, bytes) ?? 0;
    // Mapping waits only for work that uses the buffer.
    if (bytes === 0) submission.encoder.clearBuffer(readback, 0, WORD_BYTES);
    submission.flush();
    return { readback, bytes, stateBytes };
  }

  private release(storages: Storage[], submission: Submission): void {
    const held = storages.filter((storage) => this.buffers.has(storage.label));
    if (held.length > 0) submission.flush();
    for (const { label } of held) {
      this.buffers.get(label)?.destroy();
      this.buffers.delete(label);
    }
  }

  private arenaFor({ layout }: Program, submission: Submission): Arena {
    const own = layout.bytes <= this.ledger.arenaBytes;
    const arena = own ? this.arena : this.gpu.sideArena;
    const bytes = own ? this.ledger.arenaBytes : layout.bytes;
    if (layout.bytes > arena.bytes) {
      submission.flush();
      arena.resize(bytes);
    }
    return arena;
  }

  private bufferOf(storage: Storage): GPUBuffer {
    const held = this.buffers.get(storage.label);
    if (held) return held;
    const buffer = createStorageBuffer(this.gpu.device, storage.label, bytesOf(storage));
    this.buffers.set(storage.label, buffer);
    if (storage.contents) this.write(storage, storage.contents());
    return buffer;
  }

  private bind(compiled: Compiled, arena: Arena, locate: (storage: Storage) => GPUBufferBinding): GPUBindGroup[] {
    const buffers = [...arena.buffers, ...compiled.program.persistent.map((storage) => this.bufferOf(storage))];
    const bound = this.bindings.get(compiled);
    if (bound?.buffers.length === buffers.length && bound.buffers.every((buffer, i) => buffer === buffers[i])) {
      return bound.groups;
    }
    const groups = compiled.launches.map(({ kernel, storages, dispatch }) =>
      this.gpu.device.createBindGroup({
        label: dispatch.kernel,
        layout: kernel.storageLayout,
        entries: storages.map((storage, binding) => ({
          binding,
          resource: { ...locate(storage), size: bytesOf(storage) },
        })),
      }),
    );
    this.bindings.set(compiled, { groups, buffers });
    return groups;
  }
}
