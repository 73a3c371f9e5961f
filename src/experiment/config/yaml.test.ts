import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { InputError } from "../../common/errors.ts";
import { openJson, parseFile } from "../files/open-file.ts";
import { resolveConfig } from "./resolve.ts";
import { encodeLink } from "./share-link.ts";
import { parseYaml } from "./yaml.ts";

const open = (text, name = "race.yaml") => openJson(parseFile(Buffer.from(text), undefined, name)).config;

const RACE = "preset: nano\nruns:\n  - method: adamw\n";
const config = resolveConfig({ preset: "nano", runs: [{ method: "adamw" }] });

test.each([
  ["as it is", RACE],
  ["under another name", RACE, "race.txt"],
  ["named as JSON", RACE, "race.json"],
  ["from Notepad", Buffer.from(`\ufeff${RACE.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["with CR and no-break spaces", RACE.replaceAll("\n", "\r").replaceAll(" ", "\u00a0")],
  ["in a Markdown fence", `\`\`\`yaml\n${RACE}\`\`\``],
  ["between document marks", `%YAML 1.1\n---\n${RACE}...\n---\n`],
  ["in flow style", "{preset: nano, runs: [{method: adamw}]}"],
  ["as JSON with comments", `// mine\n${JSON.stringify(config)}`],
  ["with an empty section", `${RACE}training:\n  # steps: 5\n`],
  [
    "under another experiment's link",
    `# ${encodeLink(resolveConfig({ runs: [{ method: "sgd" }] }), "https://example.org/")}\n${RACE}`,
  ],
])("a YAML config opens %s", (_, text, name) => {
  expect(open(text, name)).toEqual(config);
});

test("numbers, words and anchors mean what was meant", () => {
  const { training, runs } = open(`
training: { steps: 10_000, seeds: [010] }
runs:
  - method: muon
    label: no
    options: &shared { lr: 1e-3, nesterov: no }
  - method: muon
    options:
      lr: 2.E-3
      <<: *shared
`);
  expect(training).toMatchObject({ steps: 10_000, seeds: [10] });
  expect(runs).toMatchObject([
    { label: "no", options: { lr: 0.001, nesterov: false } },
    { options: { lr: 0.002, nesterov: false } },
  ]);
});

const BOMB = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join("\n");

test.each([
  [`${RACE}preset: tiny`, /^Line 4, column 1: "preset" is given twice/],
  ["runs:\n\t- method: adamw", /^Line 2, column 1: Indent with spaces/],
  ["runs:\n  - method: adamw\n      label: a", /^Line 2, column 13: Check the indentation/],
  ["runs: [{method: adamw}", /^Line 1, column 23: /],
  [`${RACE}    label: “mine”`, /^Line 4, column 12: .*straight quotes/],
  [`${RACE}---\n${RACE}`, /^Line 5, column 1: A second document/],
  ["runs: *others", /^Line 1, column 7: No anchor "&others"/],
  ["runs: !include runs.yaml", /^Line 1, column 7: The tag "!include"/],
  ["runs: &self [*self]", /^Line 1, .*Nested more than/],
  ["runs: &self { <<: *self }", /^Line 1, .*Nested more than/],
  [`a0: &a0 []\n${BOMB}`, /^Line \d+, .*aliases written out, this is over the limit of 1 MiB/],
  [`runs: ${"[".repeat(100_000)}`, /^Line 1, .*Nested more than/],
  [`runs:\n${"- ".repeat(100_000)}`, /^Line 2, .*Nested more than/],
  [`"config": 1\n# ${"x".repeat(2 ** 20)}`, /limit is 1 MiB/],
  ["# nothing yet", /empty/],
  [`${RACE}training:\n  steps:\n`, /^training.steps: Expected a whole number/],
  [`${RACE}__proto__: { kernels: software }`, /^__proto__: Unknown key/],
  [`${RACE}<<: { __proto__: { kernels: software } }`, /^__proto__: Unknown key/],
  ['preset = "nano"', /JSON or YAML/],
])("faulty YAML %# is refused with its place and cause", (text, message) => {
  expect(() => open(text)).toThrow(message);
});

test.each([
  ['{preset: "nano"}', /Cannot read "preset". Put names and text in straight double quotes/],
  ['"preset": "nano",\n"runs": []}', /more text after the end of the JSON/],
  ['preset: "nano",\nruns: []}', /Cannot read "preset"/],
])("broken JSON %# keeps JSON's message", (text, message) => {
  expect(() => open(text, "race.json")).toThrow(message);
});

test("YAML as a library writes it, in YAML 1.1 or 1.2, reads as the JSON does", () => {
  const same = (value, collectionStyle, version) => {
    const written = JSON.parse(JSON.stringify({ value }));
    fc.pre(!JSON.stringify(written).includes('"<<"'));
    expect(parseYaml(stringify(written, { collectionStyle, version }))).toEqual(written);
  };
  const styles = fc.constantFrom("block", "flow");
  fc.assert(fc.property(fc.jsonValue({ maxDepth: 3 }), styles, fc.constantFrom("1.1", "1.2"), same), { seed: 1 });
});

test("damaged YAML opens or is an input error", () => {
  const source = `${RACE}    options: &a { lr: 1e-3 }\n  - { method: sgd, options: { <<: *a } }\n`;
  const marks = fc.string({ unit: fc.constantFrom(..."\n\t :-?[]{},&*!|>'\"%@#<a1"), maxLength: 4 });
  const survives = (at, cut, put) => {
    try {
      expect(open(source.slice(0, at) + put + source.slice(at + cut)).runs).not.toEqual([]);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(fc.nat(source.length), fc.nat(4), marks, survives), { seed: 1, numRuns: 500 });
});
