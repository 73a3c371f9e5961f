import { Gunzip } from "fflate";
import { InputError } from "../../common/errors.ts";
import { mebibytes } from "../../common/limits.ts";

/** Deflate expands at most 1,032 times, so one chunk cannot overshoot the limit by much. */
const CHUNK_BYTES = 16_384;
const TRAILER_BYTES = 8;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Unpacks a gzip file, or several joined end to end, and stops as soon as there are more than `limit` bytes. */
export function gunzip(packed: Uint8Array, limit: number): Uint8Array {
  const members: { chunks: Uint8Array[]; end: number }[] = [{ chunks: [], end: packed.length }];
  let size = 0;
  const stream = new Gunzip((chunk) => {
    size += chunk.length;
    if (size > limit) throw new InputError(`Unpacked, it is over the limit of ${mebibytes(limit)}. Use a part of it.`);
    members[members.length - 1].chunks.push(chunk);
  });
  stream.onmember = (start): void => {
    members[members.length - 1].end = start;
    members.push({ chunks: [], end: packed.length });
  };
  const damaged = new InputError("This gzip file is cut off or damaged. Download or pack it again.");
  try {
    for (let at = 0; at < packed.length; at += CHUNK_BYTES) {
      stream.push(packed.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= packed.length);
    }
  } catch (error) {
    throw error instanceof InputError ? error : damaged;
  }

  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const bytes = new Uint8Array(size);
  let filled = 0;
  for (const { chunks, end } of members) {
    const start = filled;
    for (const chunk of chunks) {
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    // fflate does not check the sum, and a damaged file often unpacks to wrong text.
    const stored = end >= TRAILER_BYTES ? view.getInt32(end - TRAILER_BYTES, true) : undefined;
    if (stored !== crc32(bytes.subarray(start, filled))) throw damaged;
  }
  return bytes;
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc;
}
