import { expect } from "vitest";
import { readCase } from "./cases.ts";

/** Slow references for the number formats. They search the cases' tables of values, and share nothing with the kernels. */
const finite = async (name: string) =>
  (await readCase(`precision/${name}.json`)).decode.slice(0, 128).filter(Number.isFinite);
export const TABLES = {
  e4m3: await finite("e4m3fn"),
  e5m2: await finite("e5m2"),
  ...(await readCase("precision/dynamic8.json")),
};

function nearest(table: number[], x: number) {
  return table.reduce((best, value) => (Math.abs(value - x) < Math.abs(best - x) ? value : best));
}

export const largest = (values: number[]) => Math.max(...values.map(Math.abs));

export function roundScaled(format: "e4m3" | "e5m2", x: number, amax: number) {
  const top = TABLES[format].at(-1);
  return amax && (Math.sign(x) * nearest(TABLES[format], (Math.abs(x) / amax) * top) * amax) / top;
}

function roundBf16(x: number) {
  const spacing = 2 ** (Math.floor(Math.log2(Math.abs(x))) - 7);
  return x && Math.round(x / spacing) * spacing;
}

function roundExpanded(block: number[]) {
  const [hi, lo] = [largest(block), Math.min(...block.filter((x) => x !== 0).map(Math.abs))];
  const power = Math.min(64, Math.max(1 / 16, Math.floor((16 * Math.log(100352)) / Math.log(hi / lo)) / 16));
  const magnitude = (x: number) => hi * (nearest(TABLES.e4m3, 448 * (Math.abs(x) / hi) ** power) / 448) ** (1 / power);
  return block.map((x) => x && Math.sign(x) * magnitude(x));
}

function roundDynamic(table: number[], block: number[]) {
  const amax = largest(block);
  // Neither a negative value nor, in the unsigned map, a positive one becomes zero.
  const allowed = (x: number) => (x < 0 || table[0] === 0 ? table.filter((value) => value * x > 0) : table);
  return block.map((x) => x && amax * nearest(allowed(x), x / amax));
}

const BLOCKS = {
  bf16: [128, (block: number[]) => block.map(roundBf16)],
  e4m3: [128, (block: number[]) => block.map((x) => roundScaled("e4m3", x, largest(block)))],
  expanded: [128, roundExpanded],
  dynamicSigned: [256, (block: number[]) => roundDynamic(TABLES.signed, block)],
  dynamicUnsigned: [256, (block: number[]) => roundDynamic(TABLES.unsigned, block)],
} as const;

/** What a packed tensor gives back. */
export function stored(format: keyof typeof BLOCKS, values: number[]) {
  const [length, round] = BLOCKS[format];
  const blocks = Array.from({ length: Math.ceil(values.length / length) }, (_, i) =>
    values.slice(i * length, (i + 1) * length),
  );
  return blocks.flatMap((block) => round(block));
}

/** Each value on its own, to a relative tolerance. A division before rounding may move one in 200 to the next code. */
export function expectRounded(got: ArrayLike<number>, want: number[], tolerance = 1e-4) {
  expect(got.length).toBe(want.length);
  const off = (limit: number) => want.filter((value, i) => !(Math.abs(got[i] - value) <= limit * Math.abs(value)));
  expect(off(tolerance).length).toBeLessThanOrEqual(want.length / 200);
  expect(off(1)).toEqual([]);
}
