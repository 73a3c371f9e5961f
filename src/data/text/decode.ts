import { analyse } from "chardet";
import { InputError } from "../../common/errors.ts";

export interface DecodedText {
  text: string;
  encoding: string;
  /** True when the encoding rests on statistics alone, so that the user should see a preview. */
  guessed: boolean;
}

const SAMPLE_BYTES = 65_536;
export const WESTERN = "windows-1252";
/** Below this, out of 100, the detector has seen too little to overrule the commonest code page. */
const LEAST_CONFIDENCE = 20;
const MARKS: [encoding: string, mark: number[]][] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];
const SIGNATURES: [start: string, kind: string][] = [
  ["%PDF-", "a PDF"],
  ["PK\x03\x04", "a zip archive or an Office document"],
  ["\x1f\x8b", "a gzip archive"],
  ["\x89PNG", "a PNG image"],
  ["\xff\xd8\xff", "a JPEG image"],
  ["PAR1\x15", "a Parquet table"],
  ["\x28\xb5\x2f\xfd", "a Zstandard archive"],
  ["\xfd7zXZ", "an xz archive"],
  ["ARROW1\0", "an Arrow table"],
];

/** Reads a file's bytes as text in NFC with LF line ends, however it was saved. `encoding` overrides the detection. */
export function decodeText(bytes: Uint8Array, encoding?: string): DecodedText {
  const decoded = decodeBytes(bytes, encoding);
  return { ...decoded, text: normalizeText(decoded.text) };
}

/** As `decodeText`, but characters and line ends stay as they are. */
export function decodeBytes(bytes: Uint8Array, encoding?: string): DecodedText {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  const kind = SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
  if (kind) throw new InputError(`This is ${kind}, not text. Save its contents as a plain text file.`);

  const decoded = encoding ? { ...decodeAs(bytes, encoding), guessed: false } : detect(bytes);
  if (looksBinary(decoded.text)) {
    throw new InputError(
      encoding
        ? `Read as ${decoded.encoding}, this is binary data, not text. Choose another encoding, or leave it to be detected.`
        : "This is binary data, not text. Choose a plain text file.",
    );
  }
  return decoded;
}

export function normalizeText(text: string): string {
  return text
    .replace(/^\ufeff+/, "")
    .replace(/\r\n?/g, "\n")
    .normalize("NFC");
}

export function detect(bytes: Uint8Array): DecodedText {
  const marked = MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte))?.[0];
  const certain = marked ?? unmarkedUtf16(bytes.subarray(0, SAMPLE_BYTES));
  if (certain) return { ...decodeAs(bytes, certain), guessed: false };
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    // ISO-2022-JP is all ASCII, so only its shift sequence gives it away.
    if (text.slice(0, SAMPLE_BYTES).includes("\x1b$B")) return { ...decodeAs(bytes, "iso-2022-jp"), guessed: true };
    return { text, encoding: "utf-8", guessed: false };
  } catch {
    return { ...decodeAs(bytes, guessLegacy(bytes)), guessed: true };
  }
}

/** Spaces, digits and line ends have a zero byte in UTF-16, and always on the same side. */
function unmarkedUtf16(sample: Uint8Array): string | undefined {
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < sample.length / 100 || Math.max(even, odd) <= 4 * Math.min(even, odd)) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function guessLegacy(bytes: Uint8Array): string {
  // A long ASCII opening says nothing about the code page.
  const from = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1024);
  const sample = bytes.subarray(from, from + SAMPLE_BYTES);
  // Other encodings seldom form valid UTF-8 by chance, so mostly valid text is UTF-8 with a few stray bytes.
  const wide = new TextDecoder().decode(sample).match(/\P{ASCII}/gu) ?? [];
  if (2 * wide.filter((character) => character === "\ufffd").length <= wide.length) return "utf-8";
  const matches = analyse(sample).filter(({ name }) => decoderFor(name) && !name.startsWith("UTF-16"));
  const best = matches[0];
  const western = matches.find(({ name }) => decoderFor(name)?.encoding === WESTERN)?.confidence ?? 0;
  return best && best.confidence >= LEAST_CONFIDENCE && best.confidence > 1.25 * western ? best.name : WESTERN;
}

export function decoderFor(label: string): TextDecoder | undefined {
  try {
    return new TextDecoder(label);
  } catch {
    return undefined;
  }
}

function decodeAs(bytes: Uint8Array, label: string): { text: string; encoding: string } {
  if (/^utf-?32/i.test(label)) throw new InputError("UTF-32 is not supported. Save the file as UTF-8.");
  const decoder = decoderFor(label);
  if (!decoder) {
    throw new InputError(`"${label}" is not a known encoding. Use a name such as utf-8, windows-1252 or shift_jis.`);
  }
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1 and loses its quotes and dashes.
  return { text: decoder.decode(bytes, { stream: true }) + decoder.decode(), encoding: decoder.encoding };
}

function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_BYTES);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are what is being counted
  const controls = sample.match(/[\x00-\x07\x0e-\x19\x1c-\x1f]/g)?.length ?? 0;
  return controls > sample.length / 100;
}
