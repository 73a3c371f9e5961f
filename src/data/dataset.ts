import { InputError } from "../common/errors.ts";
import { uniformAt } from "../common/random.ts";
import { encode, type Tokenizer, type Tokens } from "./tokens.ts";

export interface Dataset {
  tokenizer: Tokenizer;
  train: Tokens;
  validation: Tokens;
}

export const VALIDATION_WINDOWS = 256;

/** The first 90% of the tokens train, and the rest validate. */
export function createDataset(text: string, tokenizer: Tokenizer): Dataset {
  const tokens = encode(tokenizer, text);
  const cut = Math.floor((tokens.length * 9) / 10);
  return { tokenizer, train: tokens.subarray(0, cut), validation: tokens.subarray(cut) };
}

export function tokenCount({ train, validation }: Dataset): number {
  return train.length + validation.length;
}

/** Refuses a text whose last tenth cannot hold one window. */
export function requireLength(dataset: Dataset, sequence: number): void {
  if (dataset.validation.length > sequence) return;
  throw new InputError(
    `The text is too short: it has ${tokenCount(dataset)} tokens, and a sequence of ${sequence} needs at least ` +
      `${10 * sequence + 1}, as a tenth is kept for validation. Use a longer text or a shorter sequence.`,
  );
}

/** The batch of a step, [batch, sequence + 1]: uniformly random windows, a pure function of seed and step. */
export function trainingBatch(
  { train }: Dataset,
  { batch, sequence }: { batch: number; sequence: number },
  seed: number,
  step: number,
): Uint32Array {
  return gather(train, batch, sequence, (row) => Math.floor(uniformAt(seed, step, row) * (train.length - sequence)));
}

/** [count, sequence + 1]: the 256 evenly spaced validation windows, or an evenly spaced subset of them. */
export function validationWindows({ validation }: Dataset, sequence: number, count = VALIDATION_WINDOWS): Uint32Array {
  return gather(validation, count, sequence, (row) => {
    const window = Math.floor(((row + 0.5) * VALIDATION_WINDOWS) / count);
    return Math.floor((window * (validation.length - sequence - 1)) / (VALIDATION_WINDOWS - 1));
  });
}

function gather(tokens: Tokens, rows: number, sequence: number, startOf: (row: number) => number): Uint32Array {
  const windows = new Uint32Array(rows * (sequence + 1));
  for (let row = 0; row < rows; row++) {
    const start = startOf(row);
    windows.set(tokens.subarray(start, start + sequence + 1), row * (sequence + 1));
  }
  return windows;
}
