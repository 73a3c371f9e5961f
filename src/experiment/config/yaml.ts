import {
  type Alias,
  type ErrorCode,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  parseAllDocuments,
  visit,
  type YAMLMap,
} from "yaml";
import { InputError, quote } from "../../common/errors.ts";
import { LIMITS, mebibytes } from "../../common/limits.ts";

type Fail = (offset: number, message: string) => never;

const TOO_DEEP = `Nested more than ${LIMITS.nesting} levels deep.`;
const ALIGN = "Check the indentation: the keys of one section must start in the same column, each with a colon.";
const FIXES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: "Indent with spaces, not tabs.",
  BLOCK_AS_IMPLICIT_KEY: `${ALIGN} Put a text that holds ": " in quotes.`,
  MULTILINE_IMPLICIT_KEY: `${ALIGN} A space must follow the colon.`,
  BAD_DQ_ESCAPE: "Write a backslash as \\\\, or use / in paths.",
};
/** A section whose lines are all commented out is as good as none. Any other key needs its value. */
const SECTIONS = ["model", "data", "start", "training", "diagnostics", "options", "precision"];

/**
 * Reads YAML 1.2, in which `1e-3` is a number and `no` is a word, with anchors and `<<`. It gives what the same
 * JSON would. An error gives the line and the column.
 */
export function parseYaml(source: string): unknown {
  // Text from a web page has no-break spaces, which YAML takes for letters.
  const text = source
    .replace(/\r\n?/g, "\n")
    .replace(/^[ \u00a0-]*([\w$]+:[ \u00a0]*)?/gm, (start) => start.replaceAll("\u00a0", " "));
  const lines = new LineCounter();
  const fail: Fail = (offset, message) => {
    const { line, col } = lines.linePos(offset);
    throw new InputError(`Line ${line}, column ${col}: ${message}`);
  };
  refuseDeep(text, lines, fail);

  const documents = parseAllDocuments(text, {
    schema: "core",
    merge: false,
    resolveKnownTags: false,
    prettyErrors: false,
    // The library compares every key with every other.
    uniqueKeys: false,
  });
  for (const { errors, warnings } of documents) {
    for (const { pos, code, message } of errors) fail(pos[0], FIXES[code] ?? `${message.slice(0, 200)}.`);
    for (const { pos, code } of warnings) {
      const tag = text.slice(pos[0], pos[1]);
      if (code === "TAG_RESOLVE_FAILED" && tag !== "!!python/tuple")
        fail(pos[0], `The tag ${quote(tag)} is not supported. Write the value itself.`);
    }
  }
  const [root, second] = documents.flatMap(({ contents }) => (contents && !isBlank(contents) ? contents : []));
  if (second) fail(second.range[0], "A second document begins here. Keep one experiment in a file.");
  if (!root) throw new InputError("The file is empty, but for comments.");
  return plainValue(root, fail);
}

/** Looks while the text is still being read, before any recursion can meet it. Counts the lines on the way. */
function refuseDeep(text: string, lines: LineCounter, fail: Fail): void {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    // The stack also holds the document and the value being read.
    if (parser.stack.length > LIMITS.nesting + 2) fail(parser.offset, TOO_DEEP);
  }
}

const isBlank = (node: unknown): boolean => node === null || (isScalar(node) && node.value === null && !node.source);
const offsetOf = (node: unknown): number => (node as Node | null)?.range?.[0] ?? 0;

/** What each alias stands for: the latest anchor of its name before it. */
function aliasTargets(root: Node, fail: Fail): Map<Alias, Node> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  visit(root, {
    Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
    Alias: (_, alias) => {
      const missing = `No anchor ${quote(`&${alias.source}`)} comes before this. Put a text that begins with * in quotes.`;
      targets.set(alias, anchors.get(alias.source) ?? fail(offsetOf(alias), missing));
    },
  });
  return targets;
}

/** Writes every alias out as a copy, within the limits that the same JSON would have. */
function plainValue(root: Node, fail: Fail): unknown {
  const targets = aliasTargets(root, fail);
  let size = 0;

  const convert = (node: unknown, depth: number): unknown => {
    size += 1 + (isScalar(node) ? String(node.value).length : 1);
    if (isAlias(node)) {
      if (size > LIMITS.configBytes)
        fail(
          offsetOf(node),
          `With its aliases written out, this is over the limit of ${mebibytes(LIMITS.configBytes)}.`,
        );
      return convert(targets.get(node), depth);
    }
    if (!isMap(node) && !isSeq(node)) {
      if (!isScalar(node)) return null;
      if (node.type === "PLAIN" && /^[“”„‘].*[“”’‘]$/s.test(String(node.value)))
        fail(offsetOf(node), `Cannot read ${quote(node.value)}. Use straight quotes ("), or none.`);
      return node.value;
    }
    if (depth >= LIMITS.nesting) fail(offsetOf(node), TOO_DEEP);
    return isSeq(node) ? node.items.map((item) => convert(item, depth + 1)) : record(node, depth + 1);
  };

  const record = ({ items }: YAMLMap, depth: number): object => {
    const seen = new Set<string>();
    const own: [string, unknown][] = [];
    const inherited: [string, unknown][] = [];
    for (const { key, value } of items) {
      if (!isScalar(key)) return fail(offsetOf(key), "Expected a name before the colon.");
      const name = String(convert(key, depth));
      if (seen.has(name)) fail(offsetOf(key), `${quote(name)} is given twice. Keep one.`);
      seen.add(name);
      if (name !== "<<") {
        if (!(isBlank(value) && SECTIONS.includes(name))) own.push([name, convert(value, depth)]);
        continue;
      }
      // Of several merged sections, the first wins.
      for (const merged of [convert(value, depth)].flat().reverse()) {
        if (typeof merged !== "object" || !merged || Array.isArray(merged))
          return fail(offsetOf(key), "<< takes the alias of a section, or a list of them.");
        for (const entry of Object.entries(merged)) inherited.push(entry);
      }
    }
    // Unlike assignment, this makes __proto__ a key like any other.
    return Object.fromEntries([...inherited, ...own]);
  };

  return convert(root, 0);
}
