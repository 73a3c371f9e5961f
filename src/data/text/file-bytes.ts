import { InputError } from "../../common/errors.ts";

/** A picked file is read lazily, and may have been moved or changed since. */
export async function readBytes(file: Blob): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new InputError("The file could not be read; it may have been moved or changed. Choose it again.");
  }
}
