import { recording } from "../../gpu/recording.ts";
import type { Category, Storage, Words } from "../../gpu/storage.ts";
import {
  type Axis,
  isRowMajor,
  rowMajorView,
  type Shape,
  sameShape,
  sizeOf,
  stridedView,
  transposed,
  type View,
  withAxis,
} from "../../gpu/view.ts";
import { broadcast, Expr, expr, load, type Node, type Operand } from "./expression.ts";
import { assign } from "./fusion.ts";

/** A handle on a stack of matrices in GPU memory. Transposing, slicing and reshaping copy nothing. */
export class Tensor extends Expr implements View {
  readonly storage: Storage;
  readonly offset: number;
  readonly shape: Shape;
  readonly strides: Shape;

  constructor({ storage, offset, shape, strides }: View) {
    super();
    this.storage = storage;
    this.offset = offset;
    this.shape = shape;
    this.strides = strides;
  }

  get node(): Node {
    return load(this);
  }

  override get T(): Tensor {
    return new Tensor(transposed(this));
  }

  get size(): number {
    return sizeOf(this.shape);
  }

  /** `length` entries of one axis, from `first` on. */
  slice(axis: Axis, first: number, length = 1): Tensor {
    if (first < 0 || length < 1 || first + length > this.shape[axis]) {
      throw new Error(`Slice ${first}+${length} lies outside axis ${axis} of ${this.shape.join("×")}.`);
    }
    const { storage, offset, shape, strides } = this;
    return new Tensor(stridedView(storage, offset + first * strides[axis], withAxis(shape, axis, length), strides));
  }

  reshape(shape: Shape): Tensor {
    if (sizeOf(shape) !== this.size || !isRowMajor(this)) {
      throw new Error(`Cannot reshape this ${this.shape.join("×")} view to ${shape.join("×")}.`);
    }
    return new Tensor(rowMajorView(this.storage, this.offset, shape));
  }

  /** The same words under another shape and strides. */
  restride(shape: Shape, strides: Shape): Tensor {
    return new Tensor(stridedView(this.storage, this.offset, shape, strides));
  }

  /** Overwrites it. Assignments of one shape that follow each other become one kernel. */
  assign(value: Operand): this {
    const source = expr(value);
    if (!sameShape(broadcast(this.shape, source.shape), this.shape)) {
      throw new Error(`Cannot assign ${source.shape.join("×")} to ${this.shape.join("×")}.`);
    }
    assign(this, source.node);
    return this;
  }
}

function create(shape: Shape, storage: Omit<Storage, "words">): Tensor {
  if (!shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new Error(`Tensor "${storage.label}" cannot have the shape ${shape.join("×")}.`);
  }
  return new Tensor(rowMajorView({ ...storage, words: sizeOf(shape) }, 0, shape));
}

type Traits = Partial<Pick<Storage, "label" | "type" | "category">>;

/** A tensor that lives within one program. Its contents are arbitrary until written. */
export function temporary(shape: Shape, traits: Traits = {}): Tensor {
  return create(shape, { label: "temporary", type: "f32", category: "workspace", ...traits, persistent: false });
}

/** A tensor that outlives programs. It starts as zeros. */
export function persistent(
  label: string,
  category: Category,
  shape: Shape,
  traits: Partial<Pick<Storage, "type" | "stateElements" | "contents">> = {},
): Tensor {
  return create(shape, { type: "f32", ...traits, label, category, persistent: true });
}

/** A tensor that the host fills each time the program runs. */
export function input(shape: Shape, fill: (t: number) => Words, traits: Traits = {}): Tensor {
  const tensor = temporary(shape, { label: "input", ...traits });
  recording().inputs.push({ storage: tensor.storage, fill });
  return tensor;
}

/** Evaluates an expression into a new row-major tensor. */
export function copy(value: Operand): Tensor {
  return temporary(expr(value).shape).assign(value);
}

/** The value as a tensor, evaluating it only if it is not one already. */
export function materialize(value: Operand): Tensor {
  return value instanceof Tensor ? value : copy(value);
}

/** The same, for kernels that take no strides. */
export function rowMajor(value: Operand): Tensor {
  return value instanceof Tensor && isRowMajor(value) ? value : copy(value);
}

/** Has the program hand this value back to the host. A float32 tensor is read as it is when the program ends. */
export function output(name: string, value: Operand): void {
  const tensor = rowMajor(value);
  recording().output(name, tensor.storage.packing ? copy(tensor) : tensor);
}
