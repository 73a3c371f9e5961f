import { InputError } from "../../common/errors.ts";
import { plural } from "../../common/format.ts";
import { type DecodedText, decodeBytes, decoderFor, detect, WESTERN } from "./decode.ts";

/** Python's names, without case or punctuation, where no rule turns them into the web's. */
const PYTHON_NAMES: Record<string, string> = {
  utf8sig: "utf-8",
  u8: "utf-8",
  cp65001: "utf-8",
  latin: "latin1",
  latin7: "iso-8859-13",
  latin8: "iso-8859-14",
  latin9: "iso-8859-15",
  usascii: "ascii",
  cp874: "windows-874",
  cp932: "shift_jis",
  mskanji: "shift_jis",
  shiftjis: "shift_jis",
  cp936: "gbk",
  ms936: "gbk",
  euccn: "gbk",
  cp949: "euc-kr",
  ms949: "euc-kr",
  uhc: "euc-kr",
  cp950: "big5",
  ms950: "big5",
  big5hkscs: "big5",
  iso2022jp: "iso-2022-jp",
  macroman: "macintosh",
  maccyrillic: "x-mac-cyrillic",
};
/** With a larger share of undecodable characters, a given encoding is not the file's. */
const MOST_UNDECODABLE = 0.05;
const REPLACEMENT = "\ufffd";

/** Decodes a user's file, and says what could not be decoded or speaks against the given encoding. */
export function decodeWithNotes(bytes: Uint8Array, given?: string): DecodedText & { notes: string[] } {
  const decoded = decodeBytes(bytes, given && webLabel(given, bytes));
  const { text, encoding, guessed } = decoded;
  const notes = guessed ? [`It was read as ${encoding}, a guess; data.encoding overrides it.`] : [];
  const lost = undecodable(bytes, decoded);
  const likelier = given && likelierEncoding(bytes, decoded);
  const advice = likelier ? ` It looks like ${likelier}: set data.encoding to that, or leave it to be detected.` : "";
  if (given && lost > MOST_UNDECODABLE * text.length) {
    throw new InputError(
      `It is not ${encoding}: ${plural(lost, "byte sequence")} cannot be decoded.${advice || " Choose another encoding."}`,
    );
  }
  if (lost > 0) notes.push(`Replaced ${plural(lost, "byte sequence")} that ${encoding} cannot decode by U+FFFD.`);
  if (advice) notes.push(`It was read as ${encoding}, as data.encoding says.${advice}`);
  return { text, encoding, guessed, notes };
}

/** The label that TextDecoder knows for a name that may be Python's. An unknown name stays as it is. */
function webLabel(name: string, bytes: Uint8Array): string {
  const plain = name.toLowerCase().replace(/[^a-z\d]/g, "");
  // Python takes the byte order from the mark.
  if (plain === "utf16") return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-16le";
  if (Object.hasOwn(PYTHON_NAMES, plain)) return PYTHON_NAMES[plain];
  const hyphenated = plain.replace(/^(utf|euc|koi8|windows|tis)/, "$1-");
  return [name, plain, hyphenated].find(decoderFor) ?? name;
}

/** Replacement characters that the file itself holds are not counted. */
function undecodable(bytes: Uint8Array, { text, encoding }: DecodedText): number {
  let count = 0;
  for (let at = text.indexOf(REPLACEMENT); at >= 0; at = text.indexOf(REPLACEMENT, at + 1)) count++;
  const spelling = { "utf-8": [0xef, 0xbf, 0xbd], "utf-16le": [0xfd, 0xff], "utf-16be": [0xff, 0xfd] }[encoding];
  if (count === 0 || !spelling) return count;
  for (let at = bytes.indexOf(spelling[0]); at >= 0; at = bytes.indexOf(spelling[0], at + 1)) {
    if (spelling.every((byte, i) => bytes[at + i] === byte)) count--;
  }
  return count;
}

/** What detection makes of the file, if that is another text and more than its fallback. */
function likelierEncoding(bytes: Uint8Array, decoded: DecodedText): string | undefined {
  const detected = detect(bytes);
  return detected.text === decoded.text || detected.encoding === WESTERN ? undefined : detected.encoding;
}
