import { InputError, quote } from "../../common/errors.ts";

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

export const WHOLE: Shard = { index: 1, count: 1 };

export function parseShard(text: string): Shard {
  const [, index, count] = (/^\s*(\d{1,6})\s*\/\s*(\d{1,6})\s*$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(`A shard is written I/N with I from 1 to N, such as 1/2, not ${quote(text)}.`);
}

/** Every Nth item, so that slow neighbours are spread over the machines. */
export function dealt<T>(items: readonly T[], { index, count }: Shard): T[] {
  return items.filter((_, at) => at % count === index - 1);
}

/** A stretch of the items, so that the shards laid end to end keep their order. */
export function stretch<T>(items: readonly T[], { index, count }: Shard): T[] {
  return items.slice(Math.ceil(((index - 1) * items.length) / count), Math.ceil((index * items.length) / count));
}
