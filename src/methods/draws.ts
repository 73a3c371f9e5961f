import { uniformAt } from "../common/random.ts";
import { type HostValue, recording } from "../gpu/recording.ts";
import type { Words } from "../gpu/storage.ts";
import { type Shape, sizeOf } from "../gpu/view.ts";
import { fillNormal, fillUniform, type Stream, streamKey } from "../ops/tensor/random.ts";
import { input, type Tensor, temporary } from "../ops/tensor/tensor.ts";

/** The numbers that a reference case lists under a name at step t. */
export type ListedDraws = (name: string, t: number) => number[] | undefined;

const eachStep: HostValue = (t) => t;

/**
 * A method's random numbers. Each depends only on the seed, the scope, its name, the member and the epoch,
 * which is the step unless given. So a draw can be made again, and there is nothing to checkpoint.
 */
export class Draws {
  constructor(
    private readonly seed: number,
    private readonly listed?: ListedDraws,
    private readonly scope = "",
    private readonly firstMember = 0,
  ) {}

  /** Independent draws, for a stack whose first matrix has this number. */
  within(scope: string, firstMember = 0): Draws {
    return new Draws(this.seed, this.listed, `${this.scope}/${scope}`, firstMember);
  }

  /** Standard normal. */
  normal(name: string, shape: Shape, epoch = eachStep): Tensor {
    return this.replacement(name, shape, epoch) ?? fillNormal(temporary(shape), this.stream(name, epoch));
  }

  /** Uniform between −`bound` and `bound`. */
  uniform(name: string, shape: Shape, bound: number, epoch = eachStep): Tensor {
    return this.replacement(name, shape, epoch) ?? fillUniform(temporary(shape), this.stream(name, epoch), bound);
  }

  /** A u32 tensor, each of whose rows holds distinct indices below `limit`. */
  distinct(name: string, shape: Shape, limit: number): Tensor {
    const [, rows, count] = shape;
    const fill = (t: number): Words => {
      const listed = this.lookUp(name, t, sizeOf(shape), limit);
      if (listed) return Uint32Array.from(listed);
      const all = new Uint32Array(sizeOf(shape));
      for (let row = 0; row < all.length / count; row++) {
        all.set(this.sample(name, t, count, limit, this.firstMember * rows + row), row * count);
      }
      return all;
    };
    return input(shape, fill, { type: "u32", label: `draw ${name}` });
  }

  /** On the host: 0 … `length` − 1, shuffled, as drawn at step t. */
  permutation(name: string, length: number, t: number): number[] {
    return this.lookUp(name, t, length, length) ?? this.sample(name, t, length, length);
  }

  /** On the host: numbers in [0, 1), as drawn at step t. */
  fractions(name: string, length: number, t: number): number[] {
    const key = this.key(name);
    return this.lookUp(name, t, length) ?? Array.from({ length }, (_, i) => uniformAt(key, t, i));
  }

  /** On the host: `count` distinct indices below `limit`, by a shuffle that stores only what it has moved. */
  sample(name: string, t: number, count: number, limit: number, row = 0): number[] {
    const key = this.key(name);
    const moved = new Map<number, number>();
    return Array.from({ length: count }, (_, i) => {
      const j = i + Math.floor(uniformAt(key, t, row, i) * (limit - i));
      const picked = moved.get(j) ?? j;
      moved.set(j, moved.get(i) ?? i);
      return picked;
    });
  }

  private key(name: string): number {
    return streamKey(this.seed, this.scope, name);
  }

  private stream(name: string, epoch: HostValue): Stream {
    return { key: this.key(name), epoch, firstMember: this.firstMember };
  }

  private lookUp(name: string, t: number, length: number, limit?: number): number[] | undefined {
    const values = this.listed?.(name, t);
    if (values && values.length !== length) {
      throw new Error(`Draw "${name}" at step ${t} has ${values.length} numbers, but the method needs ${length}.`);
    }
    if (limit !== undefined && values?.some((index) => !Number.isInteger(index) || index < 0 || index >= limit)) {
      throw new Error(`Draw "${name}" at step ${t} must hold whole numbers from 0 to ${limit - 1}.`);
    }
    return values;
  }

  /** A case lists a draw once, and it holds for the rest of its epoch. */
  private replacement(name: string, shape: Shape, epoch: HostValue): Tensor | undefined {
    const find = (t: number): number[] | undefined =>
      this.lookUp(name, t, sizeOf(shape)) ?? (t > 1 && epoch(t - 1) === epoch(t) ? find(t - 1) : undefined);
    if (!this.listed || !recording().choose((t) => find(t) !== undefined)) return undefined;
    return input(shape, (t) => Float32Array.from(find(t) ?? []), { label: `draw ${name}` });
  }
}
