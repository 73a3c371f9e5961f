import type { Storage } from "../../gpu/storage.ts";

/** A packed storage is a row of blocks, the last of which may be short. Each has its scales, then its codes. */
export interface BlockFormat {
  /** Names its functions in `shaders/precision/blocks.wgsl`. */
  name: string;
  /** Elements to a block. */
  block: number;
  bits: 8 | 16;
  /** Float32s at the head of a block. */
  scales: 0 | 1 | 2;
}

export const BLOCK_FORMATS = {
  bf16: { name: "bf16", block: 128, bits: 16, scales: 0 },
  e4m3: { name: "e4m3", block: 128, bits: 8, scales: 1 },
  expanded: { name: "expanded", block: 128, bits: 8, scales: 2 },
  dynamicSigned: { name: "dynamicSigned", block: 256, bits: 8, scales: 1 },
  dynamicUnsigned: { name: "dynamicUnsigned", block: 256, bits: 8, scales: 1 },
} as const satisfies Record<string, BlockFormat>;
export type FormatName = keyof typeof BLOCK_FORMATS;

export function formatOf({ packing }: Storage): BlockFormat | undefined {
  return packing && BLOCK_FORMATS[packing.format as FormatName];
}

/** Codes are written four at a time. */
export function packedWords({ block, bits, scales }: BlockFormat, elements: number): number {
  return (Math.ceil(elements / 4) * bits) / 8 + Math.ceil(elements / block) * scales;
}
