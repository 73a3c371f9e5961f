import { recording } from "../gpu/recording.ts";
import type { Category } from "../gpu/storage.ts";
import { type Shape, sameShape, sizeOf } from "../gpu/view.ts";
import type { Precision } from "../model/precision.ts";
import { packed } from "../ops/precision/packed.ts";
import type { Expr } from "../ops/tensor/expression.ts";
import type { FormatName } from "../ops/tensor/packed-formats.ts";
import { persistent, type Tensor } from "../ops/tensor/tensor.ts";
import type { Probe } from "./declaration.ts";

const FORMATS: Record<Precision["state"], { signed?: FormatName; unsigned?: FormatName }> = {
  f32: {},
  bf16: { signed: "bf16", unsigned: "bf16" },
  fp8: { signed: "expanded", unsigned: "expanded" },
  dynamic8: { signed: "dynamicSigned", unsigned: "dynamicUnsigned" },
  e4m3: { signed: "e4m3", unsigned: "e4m3" },
};

/** What every method reports beside its own probes, once its moments are packed. */
export const PACKED_STATE_PROBES = {
  underflow: {
    label: "State lost to underflow",
    help: "The share of the stored moments that this step rounded to zero, though they were not.",
  },
} satisfies Record<string, Probe>;

/** The momentum that a step has used, in the weight's coordinates, from the stored average and the step's gradient. */
export type AsMomentum = (average: Tensor, gradient: Expr) => Expr;

/**
 * Declares what a method carries from step to step. Everything starts at zero, and takes memory only from the first
 * step that uses it. Asking for a name again gives the same tensor.
 */
export class State {
  private readonly tensors = new Map<string, Tensor>();

  constructor(
    private readonly scope: string,
    private readonly precision: Precision,
    private readonly moments = new Map<Tensor, AsMomentum>(),
  ) {}

  /** A running average of either sign. It is stored in the run's `precision.state`. */
  moment(name: string, shape: Shape, asMomentum: AsMomentum = (average) => average): Tensor {
    const tensor = this.declare(name, shape, "optimizerState", sizeOf(shape), FORMATS[this.precision.state].signed);
    this.moments.set(tensor, asMomentum);
    return tensor;
  }

  /** The same, for one that is never negative. */
  squares(name: string, shape: Shape): Tensor {
    return this.declare(name, shape, "optimizerState", sizeOf(shape), FORMATS[this.precision.state].unsigned);
  }

  /** Always float32: bases, projections, Gram matrices. */
  exact(name: string, shape: Shape): Tensor {
    return this.declare(name, shape, "optimizerState", sizeOf(shape));
  }

  /** Counters, norms and scores. They take memory, but do not count as `stateElements`. */
  scalars(name: string, shape: Shape): Tensor {
    return this.declare(name, shape, "optimizerState", 0);
  }

  /** State that is also the gradient buffer. Its bytes count once, as gradients. */
  sharedWithGradient(name: string, shape: Shape): Tensor {
    return this.declare(name, shape, "gradients", sizeOf(shape));
  }

  /** A separate set of names, which can be released by itself. */
  within(scope: string): State {
    return new State(`${this.scope}/${scope}`, this.precision, this.moments);
  }

  /** For probes: the momentum from the first moment of the gradient's shape that the step being recorded has written. */
  momentum(gradient: Expr): Expr | undefined {
    for (const [average, asMomentum] of this.moments) {
      const written = recording().writesSince(average, 0).length > 0;
      if (written && sameShape(average.shape, gradient.shape)) return asMomentum(average, gradient);
    }
  }

  /** Frees all of it. It is zero when next used, which must be in a later step if this one has used it already. */
  release(): void {
    for (const { storage } of this.tensors.values()) recording().release(storage);
  }

  private declare(name: string, shape: Shape, category: Category, stateElements: number, format?: FormatName): Tensor {
    const declared = this.tensors.get(name);
    if (declared) return declared;
    const plain = persistent(`${this.scope}/${name}`, category, shape, { stateElements });
    const tensor = format ? packed(plain, format, this.precision.rounding === "stochastic") : plain;
    this.tensors.set(name, tensor);
    return tensor;
  }
}
