/**
 * The page's and the command line's handle on the training worker.
 *
 *   const client = new RaceClient();
 *   client.subscribe((state) => draw(state.results, state.progress));
 *   const { phase, results, error } = await client.start(config);
 *
 * `state` is immutable and is replaced a few times a second; the parts that did not change keep their identity.
 * A `run` argument is an index into `results.runs`. A call that fails on the user's input rejects with an error
 * named "InputError", whose message can be shown as it is.
 */
import { type Remote, wrap } from "comlink";
import type { ModelFolder } from "../../data/model-files/folder.ts";
import type { Config } from "../../experiment/config/config.ts";
import type { FolderSummary, TextOptions, TextSummary } from "../inputs/describe.ts";
import type { RaceInputs } from "../inputs/race-inputs.ts";
import type { Sample, SampleRequest } from "../inspection/sampling.ts";
import { applyChanges } from "./changes.ts";
import { type AdapterStatus, IDLE, type RaceApi, type RaceState } from "./protocol.ts";

export class RaceClient {
  state: RaceState = IDLE;
  private readonly listeners = new Set<(state: RaceState) => void>();
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly service: Remote<RaceApi> = wrap(this.worker);
  private readonly waiting = new Set<(error: Error) => void>();
  private crash?: Error;

  constructor() {
    this.worker.addEventListener("message", ({ data }) => {
      if (data?.changes) this.publish(applyChanges(this.state, data.changes));
    });
    this.worker.addEventListener("error", ({ message }) => {
      this.abandon(new Error(`The training worker stopped: ${message || "its script did not load"}. Reload the page.`));
    });
  }

  /** Returns the function that ends the subscription. */
  readonly subscribe = (listener: (state: RaceState) => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** The adapter that races will use, or why there is none. */
  adapter(): Promise<AdapterStatus> {
    return this.call<AdapterStatus>((service) => service.adapter());
  }

  /**
   * Races `config`, in place of the current race. Runs that the two have in common (labels aside) keep their progress,
   * so adding a run to a finished race trains only the new one; call `reset` first to train all afresh.
   * Resolves when the race has finished or failed, or was reset or replaced. It does not reject: see `state.error`.
   */
  async start(config: Config, inputs: RaceInputs = {}): Promise<RaceState> {
    await this.call((service) => service.start(config, inputs)).catch((error) => this.fail(error));
    return this.state;
  }

  /** Submits nothing further. The few steps already on the GPU still report. */
  pause(): Promise<void> {
    return this.call((service) => service.pause());
  }

  resume(): Promise<void> {
    return this.call((service) => service.resume());
  }

  /** Forgets the race and frees its memory. */
  reset(): Promise<void> {
    return this.call((service) => service.reset());
  }

  /** Continues a prompt with a run's model as it is now, without changing the run. Undefined if it has no model yet. */
  sample(run: number, request: SampleRequest): Promise<Sample | undefined> {
    return this.call<Sample | undefined>((service) => service.sample(run, request));
  }

  /** The results so far with every run's weights, state and position, for `inputs.checkpoint`. Training goes on. */
  checkpoint(): Promise<Blob> {
    return this.call((service) => service.checkpoint());
  }

  /** Adds `compression` to the result of a finished run whose weights are still here. */
  compress(run: number): Promise<void> {
    return this.call((service) => service.compress(run));
  }

  /** A run's model as it is now, as a Hugging Face folder. */
  exportRun(run: number): Promise<ModelFolder> {
    return this.call((service) => service.exportRun(run));
  }

  /** Reads a user's file as a race would. It needs no GPU. The name's extension tells JSON Lines and CSV from text. */
  describeText(file: Blob, name: string, options: TextOptions = {}): Promise<TextSummary> {
    return this.call((service) => service.describeText(file, name, options));
  }

  /** Checks a Hugging Face folder and gives the settings of a config that starts from it. It needs no GPU. */
  describeFolder(folder: ModelFolder): Promise<FolderSummary> {
    return this.call((service) => service.describeFolder(folder));
  }

  /** Ends the worker, and with it the race. */
  close(): void {
    this.worker.terminate();
    this.abandon(new Error("The client was closed."));
  }

  /** A worker whose script did not load never answers, so its failure settles the calls instead. */
  private call<T>(request: (service: Remote<RaceApi>) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.crash) return reject(this.crash);
      this.waiting.add(reject);
      request(this.service)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  private abandon(crash: Error): void {
    this.crash = crash;
    for (const reject of this.waiting) reject(crash);
  }

  private fail(error: Error): void {
    this.publish({ ...this.state, phase: "failed", error: { kind: "internal", message: error.message } });
  }

  private publish(state: RaceState): void {
    this.state = state;
    for (const listener of this.listeners) listener(state);
  }
}
