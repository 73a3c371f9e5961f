import { AXES, type Axis, type Shape } from "../../../gpu/view.ts";
import { fillSlot, intoSlot, type Saved } from "../../../model/pass.ts";
import { matmul } from "../../../ops/linalg/matmul.ts";
import { orthonormalize } from "../../../ops/linalg/qr.ts";
import { svd } from "../../../ops/linalg/svd.ts";
import { type Expr, expr, identity } from "../../../ops/tensor/expression.ts";
import { cumulativeSum, sum } from "../../../ops/tensor/reduce.ts";
import { rowMajor, type Tensor, temporary } from "../../../ops/tensor/tensor.ts";
import type { State } from "../../state.ts";
import type { LanceOptions } from "./options.ts";

/** What the data decided for one input. It sets the sizes of tensors, so the host holds it. */
export interface Ranks {
  /** Of the batch, sequence and feature bases. Absent until the current task has been calibrated. */
  bases?: number[];
  /** Columns of K. */
  memory: number;
}

const FEATURE = 2;

/** The bases U₁, U₂, U₃ and the memory K of one input of shape [batch, sequence, feature], shared by the layers that read it. */
export class Subspace {
  /** Those that are compressed. */
  readonly axes: readonly Axis[];
  private readonly scopes = new Map<string, State>();

  constructor(
    readonly sizes: Shape,
    readonly ranks: () => Ranks,
    private readonly state: State,
    private readonly options: LanceOptions,
  ) {
    this.axes = options.modes === "all" ? AXES : [FEATURE];
  }

  /** Cᵢ ← Cᵢ + w·Xᵢ·Xᵢᵀ, with Xᵢ the input unfolded along the axis. */
  gather(x: Tensor, axis: Axis): void {
    const [b, s, n] = this.sizes;
    const unfolded = axis === FEATURE ? x.T : rowMajor(x).reshape(axis === 0 ? [1, b, s * n] : [b, s, n]);
    const scale = (batch: number): number =>
      batch === 1 && this.options.covariance === "firstHeavy" ? this.sizes[axis] : 1;
    const c = this.covariance(axis);
    matmul(unfolded, unfolded.T, { scale, sumStack: true, plus: c, into: c });
  }

  /** Replaces C by the left singular vectors of C − K·Kᵀ·C, and gives how many leave out at most 1 − ε of C's trace. */
  decompose(axis: Axis, energy: number): Expr {
    const c = this.covariance(axis);
    const n = c.rows;
    const k = axis === FEATURE ? this.memory() : undefined;
    const trace = sum(c.mul(identity(n)), "matrix");
    const { u, values } = svd(k ? matmul(k, matmul(k.T, c), { scale: -1, plus: c }) : c);
    c.assign(u);
    const tails = cumulativeSum(values, { reverse: true });
    return sum(tails.greater(trace.mul(1 - energy)), "matrix");
  }

  /** Takes the first vectors that `decompose` left, a count for each of `axes`, as the bases. */
  calibrate(counts: number[]): void {
    const ranks = this.ranks();
    const bases = [...this.sizes];
    for (const [i, axis] of this.axes.entries()) {
      bases[axis] = Math.min(Math.max(counts[i], 1), this.sizes[axis] - (axis === FEATURE ? ranks.memory : 0));
    }
    ranks.bases = bases;
    for (const axis of this.axes) {
      const u = this.basis(axis);
      if (u && axis === FEATURE) u.assign(this.afterMemory(u.columns).slice(2, ranks.memory, u.columns));
      else u?.assign(this.covariance(axis).slice(2, 0, u.columns));
    }
    this.scope("covariances").release();
  }

  /** K ← [K, the first `count` vectors that `decompose` left] */
  remember(count: number): void {
    const ranks = this.ranks();
    const added = Math.min(count, this.sizes[FEATURE] - ranks.memory);
    if (added > 0) {
      const grown = this.afterMemory(added);
      this.scope(`memory of ${ranks.memory}`).release();
      ranks.memory += added;
      this.memory()?.assign(grown);
    }
    this.scope("covariances").release();
  }

  dropBases(): void {
    const ranks = this.ranks();
    // A resumed run has yet to declare them, and only what is declared can be released.
    for (const axis of this.axes) this.basis(axis);
    this.scope(`bases of ${ranks.bases}`).release();
    ranks.bases = undefined;
  }

  /** Keeps the core Z = x ×₁ U₁ ×₂ U₂ ×₃ U₃. The gradient is (dy ×₁ U₁ ×₂ U₂)ᵀ·Z·U₃ᵀ, and zero once K leaves no room. */
  compress(x: Tensor): Required<Saved> {
    const u = this.basis(FEATURE);
    if (!u) {
      return { restore: () => temporary(x.shape).assign(0), weightGradient: (_, slot) => fillSlot(slot, expr(0)) };
    }
    const core = matmul(this.alongTokens(x, "shrink"), u);
    return {
      restore: () => this.alongTokens(matmul(core, u.T), "widen"),
      weightGradient: (dy, slot) => void matmul(matmul(core.T, this.alongTokens(dy, "shrink")).T, u.T, intoSlot(slot)),
    };
  }

  /** Applies U₁ and U₂, or their transposes, to [stack, tokens, width], whose tokens are a batch of sequences. */
  private alongTokens(source: Tensor, way: "shrink" | "widen"): Tensor {
    const [u1, u2] = [this.basis(0), this.basis(1)].map((u) => (way === "shrink" ? u?.T : u));
    if (!u1 || !u2) return source;
    const [stack, , width] = source.shape;
    const mixed = matmul(u1, rowMajor(source).reshape([stack, u1.columns, u2.columns * width]));
    const both = matmul(u2, mixed.reshape([stack * u1.rows, u2.columns, width]));
    return both.reshape([stack, u1.rows * u2.rows, width]);
  }

  /** [K, the first `count` new vectors], orthonormalized again: rounding leaves the weak ones leaning towards K. */
  private afterMemory(count: number): Tensor {
    const [k, fresh] = [this.memory(), this.covariance(FEATURE).slice(2, 0, count)];
    if (!k) return fresh;
    const joined = temporary([1, k.rows, k.columns + count]);
    joined.slice(2, 0, k.columns).assign(k);
    joined.slice(2, k.columns, count).assign(fresh);
    return orthonormalize(joined);
  }

  private covariance(axis: Axis): Tensor {
    return this.scope("covariances").exact(`axis ${axis}`, [1, this.sizes[axis], this.sizes[axis]]);
  }

  private basis(axis: Axis): Tensor | undefined {
    const { bases } = this.ranks();
    return bases && this.axes.includes(axis) ? this.columns(`bases of ${bases}`, axis, bases[axis]) : undefined;
  }

  private memory(): Tensor | undefined {
    const { memory } = this.ranks();
    return this.columns(`memory of ${memory}`, FEATURE, memory);
  }

  /** Stored transposed, so that products run along whole rows whatever the rank. */
  private columns(scope: string, axis: Axis, count: number): Tensor | undefined {
    return count > 0 ? this.scope(scope).exact(`axis ${axis}`, [1, count, this.sizes[axis]]).T : undefined;
  }

  /** A name stands for one size for good, so those of tensors whose size changes include it. */
  private scope(name: string): State {
    const scope = this.scopes.get(name) ?? this.state.within(name);
    this.scopes.set(name, scope);
    return scope;
  }
}
