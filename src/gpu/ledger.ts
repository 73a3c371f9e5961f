import type { Program } from "./program.ts";
import { bytesOf, type Storage } from "./storage.ts";

export const MEMORY_KEYS = ["weights", "gradients", "optimizerState", "activations", "workspace", "peak"] as const;

/** The most bytes that each category held at any step. `peak` is the most that was allocated at once. */
export type Memory = Record<(typeof MEMORY_KEYS)[number], number>;

export type Holding = Pick<Storage, "label" | "words" | "category" | "stateElements">;

export interface LedgerState {
  holdings: Holding[];
  arenaBytes: number;
  memory: Memory;
  stateElements: number;
}

/**
 * Follows what a sequence of programs allocates. An executor allocates exactly what its ledger says,
 * and a ledger without an executor answers how much a run would take.
 */
export class Ledger {
  readonly holdings = new Map<string, Holding>();
  /** The arena never shrinks. */
  arenaBytes = 0;
  memory: Memory = { weights: 0, gradients: 0, optimizerState: 0, activations: 0, workspace: 0, peak: 0 };
  /** The most numbers of optimizer state that were carried from one step to the next. */
  stateElements = 0;

  hold({ label, words, category, stateElements }: Holding): void {
    const held = this.holdings.get(label);
    if (held && held.words !== words) throw new Error(`Two tensors of different sizes are both named "${label}".`);
    if (!held) this.holdings.set(label, { label, words, category, stateElements });
  }

  /** Books one training step, and gives the bytes of optimizer state held during it. */
  enter(program: Program): number {
    for (const { label } of program.releaseBefore) this.holdings.delete(label);
    for (const storage of program.persistent) this.hold(storage);
    this.arenaBytes = Math.max(this.arenaBytes, program.layout.bytes);

    const { gradientBytes, activationBytes, layout } = program;
    const now: Memory = {
      weights: 0,
      gradients: gradientBytes,
      optimizerState: 0,
      activations: activationBytes,
      workspace: layout.bytes - gradientBytes - activationBytes,
      peak: this.arenaBytes,
    };
    for (const holding of this.holdings.values()) {
      now[holding.category] += bytesOf(holding);
      now.peak += bytesOf(holding);
    }
    for (const key of Object.keys(now) as (keyof Memory)[]) this.memory[key] = Math.max(this.memory[key], now[key]);

    for (const { label } of program.releaseAfter) this.holdings.delete(label);
    let carried = 0;
    for (const holding of this.holdings.values()) carried += holding.stateElements ?? 0;
    this.stateElements = Math.max(this.stateElements, carried);
    return now.optimizerState;
  }

  save(): LedgerState {
    const { arenaBytes, memory, stateElements } = this;
    return { holdings: [...this.holdings.values()], arenaBytes, memory: { ...memory }, stateElements };
  }

  load({ holdings, arenaBytes, memory, stateElements }: LedgerState): void {
    this.holdings.clear();
    for (const holding of holdings) this.hold(holding);
    Object.assign(this, { arenaBytes, memory: { ...memory }, stateElements });
  }
}
