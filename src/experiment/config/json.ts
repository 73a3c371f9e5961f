import { type ParseErrorCode, printParseErrorCode, visit } from "jsonc-parser";
import { InputError, quote } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";

const FIXES: Record<string, string> = {
  InvalidSymbol: 'Put names and text in straight double quotes ("), and write numbers like 0.001 or 1e-3.',
  InvalidNumberFormat: "Write numbers like 0.001 or 1e-3.",
  UnexpectedEndOfNumber: "Write numbers like 0.001 or 1e-3.",
  PropertyNameExpected: "Expected a name in double quotes. In a number, use a decimal point, not a comma.",
  ValueExpected: "Expected a value.",
  ColonExpected: "Expected a colon after the name.",
  CommaExpected: "Expected a comma before this.",
  CloseBraceExpected: "A closing } is missing. Is the file cut off?",
  CloseBracketExpected: "A closing ] is missing. Is the file cut off?",
  EndOfFileExpected: "There is more text after the end of the JSON.",
  UnexpectedEndOfComment: "A comment lacks its closing */.",
  UnexpectedEndOfString: 'A text lacks its closing quote (").',
  InvalidEscapeCharacter: "Write a backslash as \\\\, or use / in paths.",
  InvalidUnicode: "Write a backslash as \\\\, or use / in paths.",
};

/** Reads JSON with comments and trailing commas. An error gives the line, the column and the fix. */
export function parseJson(source: string): unknown {
  const text = source.replace(/^\uFEFF/, "");
  if (text.trim() === "") throw new InputError("The file is empty.");
  if (text.length > LIMITS.configBytes) {
    try {
      return JSON.parse(text);
    } catch {
      // A program wrote a file this large, so the native parser usually will do. If not, the one below says where.
    }
  }
  const root: unknown[] = [];
  const open: object[] = [root];
  let key = "";

  const fail = (line: number, column: number, message: string): never => {
    throw new InputError(`Line ${line + 1}, column ${column + 1}: ${message}`);
  };
  const add = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    // Assignment would let a key named __proto__ replace the prototype.
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (container: object, line: number, column: number): void => {
    if (open.length > LIMITS.nesting) fail(line, column, `Nested more than ${LIMITS.nesting} levels deep.`);
    add(container);
    open.push(container);
  };

  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line, column) => begin({}, line, column),
      onArrayBegin: (_offset, _length, line, column) => begin([], line, column),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: add,
      onObjectProperty: (name, _offset, _length, line, column) => {
        if (Object.hasOwn(open[open.length - 1], name)) fail(line, column, `${quote(name)} is given twice. Keep one.`);
        key = name;
      },
      onError: (code: ParseErrorCode, offset, length, line, column) => {
        const found = length > 0 ? `Cannot read ${quote(text.slice(offset, offset + length))}. ` : "";
        fail(line, column, found + (FIXES[printParseErrorCode(code)] ?? "This is not valid JSON."));
      },
    },
    { allowTrailingComma: true },
  );
  return root[0];
}

/** JSON to be read and diffed: objects are indented, and a curve stays on one line. */
export function formatJson(value: unknown): string {
  const format = (node: unknown, indent: string): string => {
    const isList = Array.isArray(node);
    if (isList ? !node.some(isRecord) : !isRecord(node)) return JSON.stringify(node) ?? "null";
    const lines = Object.entries(node as object)
      .filter(([, field]) => isList || field !== undefined)
      .map(([key, field]) => `${indent}  ${isList ? "" : `${JSON.stringify(key)}: `}${format(field, `${indent}  `)}`);
    const [open, close] = isList ? "[]" : "{}";
    return lines.length === 0 ? open + close : `${open}\n${lines.join(",\n")}\n${indent}${close}`;
  };
  return `${format(value, "")}\n`;
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
