import { InputError } from "../common/errors.ts";

/** Plain data, so that it can be stored and posted. A character's id is its place in `alphabet`; a byte's is its value. */
export type Tokenizer =
  | {
      kind: "characters";
      /** That of a model from elsewhere may also have longer tokens, such as <eos>. */
      alphabet: string[];
      /** Those longer tokens that a text can spell out. */
      specials?: string[];
    }
  | { kind: "bytes" };
export type TokenKind = Tokenizer["kind"];
export type Tokens = Uint8Array | Uint16Array;

/** Rows of `sequence` + 1 tokens, end to end. */
export interface Windows {
  windows: Uint32Array;
  sequence: number;
}

/** Ids are kept in 16 bits. */
const MAX_ALPHABET = 65_536;
const CODE_POINTS = 0x110000;

export function vocabularyOf(tokenizer: Tokenizer): number {
  return tokenizer.kind === "bytes" ? 256 : tokenizer.alphabet.length;
}

/** One tokenizer for all of `texts`: their distinct code points, sorted, or the 256 bytes. */
export function fitTokenizer(texts: string[], kind: TokenKind = "characters"): Tokenizer {
  if (kind === "bytes") return { kind };
  const seen = new Uint8Array(CODE_POINTS);
  for (const text of texts) {
    for (let i = 0; i < text.length; i++) {
      const point = text.codePointAt(i) as number;
      seen[point] = 1;
      if (point > 0xffff) i++;
    }
  }
  const alphabet: string[] = [];
  for (let point = seen.indexOf(1); point >= 0; point = seen.indexOf(1, point + 1)) {
    alphabet.push(String.fromCodePoint(point));
  }
  if (alphabet.length > MAX_ALPHABET) {
    throw new InputError(`The text has ${alphabet.length} distinct characters, over ${MAX_ALPHABET}. Use byte tokens.`);
  }
  return { kind, alphabet };
}

/** Characters outside the alphabet are left out; `unknownCharacters` lists them. */
export function encode(tokenizer: Tokenizer, text: string): Tokens {
  if (tokenizer.kind === "bytes") return new TextEncoder().encode(text);
  const { alphabet } = tokenizer;
  const points = alphabet.map((token) => ([...token].length === 1 ? (token.codePointAt(0) as number) : -1));
  const ids = new Int32Array(points.reduce((a, b) => Math.max(a, b), 0) + 1).fill(-1);
  points.forEach((point, id) => {
    if (point >= 0) ids[point] = id;
  });
  const tokens = points.length > 256 ? new Uint16Array(text.length) : new Uint8Array(text.length);
  let count = 0;
  for (const [place, piece] of splitAtSpecials(tokenizer, text).entries()) {
    if (place % 2 === 1) tokens[count++] = alphabet.indexOf(piece);
    else {
      for (let i = 0; i < piece.length; i++) {
        const point = piece.codePointAt(i) as number;
        if (point > 0xffff) i++;
        if (point < ids.length && ids[point] >= 0) tokens[count++] = ids[point];
      }
    }
  }
  return tokens.subarray(0, count);
}

/** How many tokens `encode` gives for a text whose characters the tokenizer knows. */
export function tokenLength(tokenizer: Tokenizer, whole: string): number {
  // A special token counts as one character.
  const text = plainStretches(tokenizer, whole).join(" ");
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    if (point > 0xffff) i++;
    length += tokenizer.kind === "characters" || point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  }
  return length;
}

/** Stretches of plain text at the even places, and the special tokens between them at the odd. */
function splitAtSpecials(tokenizer: Tokenizer, text: string): string[] {
  if (tokenizer.kind === "bytes" || !tokenizer.specials) return [text];
  const longestFirst = tokenizer.specials.toSorted((a, b) => b.length - a.length);
  return text.split(new RegExp(`(${longestFirst.map((token) => token.replace(/\W/g, "\\$&")).join("|")})`));
}

function plainStretches(tokenizer: Tokenizer, text: string): string[] {
  return splitAtSpecials(tokenizer, text).filter((_, place) => place % 2 === 0);
}

export function decode(tokenizer: Tokenizer, ids: ArrayLike<number>): string {
  if (tokenizer.kind === "bytes") return new TextDecoder().decode(Uint8Array.from(ids));
  return Array.from(ids, (id) => tokenizer.alphabet[id] ?? "\ufffd").join("");
}

export function unknownCharacters(tokenizer: Tokenizer, ...texts: string[]): string[] {
  const used = fitTokenizer(
    texts.flatMap((text) => plainStretches(tokenizer, text)),
    tokenizer.kind,
  );
  if (tokenizer.kind === "bytes" || used.kind === "bytes") return [];
  const known = new Set(tokenizer.alphabet);
  return used.alphabet.filter((character) => !known.has(character));
}
