/** What a storage's bytes count as in the memory figures. */
export type Category = "weights" | "gradients" | "optimizerState" | "workspace";
export type Words = Float32Array | Uint32Array;

export const WORD_BYTES = 4;

/** A run of 32-bit words. It is only a description: no device is needed until a program that uses it runs. */
export interface Storage {
  /** Persistent storages are known by their label, which must be unique within one executor. */
  readonly label: string;
  readonly words: number;
  readonly type: "f32" | "u32";
  readonly category: Category;
  /**
   * A persistent storage gets a buffer of zeros when first used, and keeps it until released.
   * Any other lives within one run of one program, and starts with arbitrary contents.
   */
  readonly persistent: boolean;
  /** The numbers of optimizer state that it holds, however they are packed. Scalars and scales count none. */
  readonly stateElements?: number;
  /** Fills a persistent storage in place of zeros. */
  readonly contents?: () => Words;
  readonly packing?: Packing;
}

/** Marks a storage whose words hold codes. Views of it count in the numbers that they stand for. */
export interface Packing {
  readonly format: string;
  readonly elements: number;
  readonly stochastic: boolean;
  /** Records a copy of all of it, to or from a float32 storage. */
  convert(from: Storage, to: Storage): void;
}

export function bytesOf(storage: Pick<Storage, "words">): number {
  return storage.words * WORD_BYTES;
}

/** A place in a storage. A kernel's indices count from it. */
export interface Place {
  readonly storage: Storage;
  readonly offset: number;
}
