import { z } from "zod";
import { InputError } from "../../common/errors.ts";
import type { Tokenizer } from "../tokens.ts";

const BYTE_LEVEL = { type: "ByteLevel", add_prefix_space: false, trim_offsets: false, use_regex: false };

/** Hugging Face spells a byte as its own character if that is visible, and the others from U+0100 on. */
const BYTE_SPELLINGS = ((): string[] => {
  let next = 256;
  const visible = (byte: number): boolean => (byte > 32 && byte < 127) || (byte > 160 && byte !== 173);
  return Array.from({ length: 256 }, (_, byte) => String.fromCodePoint(visible(byte) ? byte : next++));
})();

/** tokenizer.json: byte-pair encoding without merges gives one token a character, or a byte. */
export function tokenizerJson(tokenizer: Tokenizer): object {
  const bytes = tokenizer.kind === "bytes";
  const lineEnd = (pattern: string): object => ({ type: "Replace", pattern: { String: pattern }, content: "\n" });
  return {
    version: "1.0",
    truncation: null,
    padding: null,
    added_tokens: [],
    normalizer: { type: "Sequence", normalizers: [lineEnd("\r\n"), lineEnd("\r"), { type: "NFC" }] },
    pre_tokenizer: bytes ? BYTE_LEVEL : null,
    post_processor: null,
    decoder: bytes ? BYTE_LEVEL : { type: "Fuse" },
    model: {
      type: "BPE",
      unk_token: null,
      vocab: Object.fromEntries((bytes ? BYTE_SPELLINGS : tokenizer.alphabet).map((token, id) => [token, id])),
      merges: [],
    },
  };
}

/** tokenizer_config.json. Without it transformers takes the architecture's own tokenizer, which adds special tokens. */
export const TOKENIZER_CONFIG = {
  tokenizer_class: "PreTrainedTokenizerFast",
  clean_up_tokenization_spaces: false,
  model_input_names: ["input_ids", "attention_mask"],
};

const schema = z.object({
  pre_tokenizer: z.object({ type: z.string() }).nullish(),
  model: z.object({ vocab: z.record(z.string(), z.int()), merges: z.array(z.unknown()).max(0).optional() }),
});

export function tokenizerFromJson(json: unknown): Tokenizer {
  const { data } = schema.safeParse(json);
  const entries = Object.entries(data?.model.vocab ?? {}).sort((a, b) => a[1] - b[1]);
  const alphabet = entries.map(([token]) => token);
  if (entries.length > 0 && entries.every(([token, id], index) => id === index && [...token].length === 1)) {
    if (data?.pre_tokenizer?.type !== "ByteLevel") return { kind: "characters", alphabet };
    if (alphabet.join("") === BYTE_SPELLINGS.join("")) return { kind: "bytes" };
  }
  throw new InputError(
    "tokenizer.json: only tokenizers with one token for each character, or for each byte in order, are supported.",
  );
}
