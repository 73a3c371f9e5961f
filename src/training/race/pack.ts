/**
 * A binary container for JSON that also holds typed arrays, blobs and maps:
 * 8 bytes of magic, the JSON's length as a little-endian u32, the JSON, then the binary parts end to end.
 * Blobs are never copied or read, so the browser can keep large ones on disk.
 */
const MAGIC = "OPTISCOP";
const PREAMBLE_BYTES = 12;
const ARRAYS = { Float32Array, Float64Array, Int32Array, Uint32Array, Uint16Array, Uint8Array };

/** Stands in the JSON for what JSON cannot hold. */
type Stub =
  | { $: "Map"; entries: [unknown, unknown][] }
  | { $: "Set"; items: unknown[] }
  | { $: "Number"; text: string }
  | { $: "Blob" | "ArrayBuffer" | keyof typeof ARRAYS; at: number; bytes: number };

export function pack(root: unknown): Blob {
  const parts: BlobPart[] = [];
  let end = 0;
  const json = JSON.stringify(root, (_, value: unknown): Stub | unknown => {
    if (value instanceof Map) return { $: "Map", entries: [...value] };
    if (value instanceof Set) return { $: "Set", items: [...value] };
    if (typeof value === "number" && !Number.isFinite(value)) return { $: "Number", text: String(value) };
    if (!(value instanceof Blob || value instanceof ArrayBuffer || ArrayBuffer.isView(value))) return value;
    const bytes = value instanceof Blob ? value.size : value.byteLength;
    parts.push(value as BlobPart);
    end += bytes;
    return { $: value instanceof Blob ? "Blob" : value.constructor.name, at: end - bytes, bytes };
  });
  const header = new TextEncoder().encode(json);
  return new Blob([MAGIC, Uint32Array.of(header.length), header, ...parts]);
}

/** Throws an error whose message completes "cannot be read: …" if `blob` is not a whole container. */
export async function unpack(blob: Blob): Promise<unknown> {
  const preamble = await blob.slice(0, PREAMBLE_BYTES).arrayBuffer();
  if (preamble.byteLength < PREAMBLE_BYTES || new TextDecoder().decode(preamble.slice(0, 8)) !== MAGIC) {
    throw new Error("it is another kind of file");
  }
  const partsAt = PREAMBLE_BYTES + new DataView(preamble).getUint32(8, true);
  const slice = (at: number, bytes: number): Blob => {
    if (!(at + bytes <= blob.size)) throw new Error("it is cut off");
    return blob.slice(at, at + bytes);
  };
  const json = await slice(PREAMBLE_BYTES, partsAt - PREAMBLE_BYTES).text();

  // A reviver cannot wait, so a first pass finds the arrays to read.
  const arrays: Blob[] = [];
  JSON.parse(json, (_, stub: Stub | null) => {
    if (stub?.$ && "at" in stub && stub.$ !== "Blob") arrays.push(slice(partsAt + stub.at, stub.bytes));
    return stub;
  });
  const buffers = await Promise.all(arrays.map((array) => array.arrayBuffer()));
  let next = 0;
  return JSON.parse(json, (_, stub: Stub | null) => {
    if (!stub?.$) return stub;
    if (stub.$ === "Map") return new Map(stub.entries);
    if (stub.$ === "Set") return new Set(stub.items);
    if (stub.$ === "Number") return Number(stub.text);
    if (stub.$ === "Blob") return slice(partsAt + stub.at, stub.bytes);
    return stub.$ === "ArrayBuffer" ? buffers[next++] : new ARRAYS[stub.$](buffers[next++]);
  });
}
