import type { Shape } from "../gpu/view.ts";

/** "matrix" is the attention and MLP weights. Gains and biases are vectors, held as one column. */
export type Role = "matrix" | "embedding" | "head" | "gain" | "bias";

/** One named weight of a model. */
export interface Member {
  /** As in a Hugging Face checkpoint. */
  name: string;
  /** Its job, the same in every layer: "q", "down", "attention norm". */
  kind: string;
  layer?: number;
  /** Its place in the model's list of weights, from input to output. */
  order: number;
}

/** Weights of one shape and job, stored together so that one dispatch serves every layer. Matrices are [out, in]. */
export interface Stack {
  key: string;
  role: Role;
  shape: Shape;
  members: Member[];
  /** Of the normal starting values. Gains start at 1 and biases at 0. */
  deviation: number;
}

/** Neighbouring members of a stack that a layer uses at once, on the same input: q, k and v, say. */
export interface Site {
  stack: Stack;
  first: number;
  count: number;
}

/** One line of an architecture's list of weights. */
export interface WeightSpec extends Omit<Member, "order"> {
  stack: string;
  role: Role;
  rows: number;
  columns?: number;
  deviation?: number;
}

const DEVIATION = 0.02;

export function stacksOf(list: WeightSpec[]): Stack[] {
  const stacks = new Map<string, Stack>();
  list.forEach(({ stack: key, role, rows, columns = 1, deviation = DEVIATION, ...member }, order) => {
    const members = stacks.get(key)?.members ?? [];
    members.push({ ...member, order });
    stacks.set(key, { key, role, shape: [members.length, rows, columns], members, deviation });
  });
  return [...stacks.values()];
}

export function isVector({ role }: Stack): boolean {
  return role === "gain" || role === "bias";
}

export function membersAt({ stack, first, count }: Site): Member[] {
  return stack.members.slice(first, first + count);
}
