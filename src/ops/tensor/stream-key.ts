/** A 32-bit key from a seed and some names: FNV-1a, with a final mix so that similar names differ in every bit. */
export function streamKey(...parts: (string | number)[]): number {
  let key = 0x811c9dc5;
  for (const character of parts.join("\0")) key = Math.imul(key ^ character.charCodeAt(0), 0x01000193);
  key = Math.imul(key ^ (key >>> 16), 0x85ebca6b);
  key = Math.imul(key ^ (key >>> 13), 0xc2b2ae35);
  return (key ^ (key >>> 16)) >>> 0;
}
