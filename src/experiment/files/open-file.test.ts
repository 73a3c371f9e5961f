import { gzipSync } from "node:zlib";
import { Ajv } from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { InputError } from "../../common/errors.ts";
import { formatJson, parseJson } from "../config/json.ts";
import { resolveConfig } from "../config/resolve.ts";
import { decodeLink, encodeLink, packHash } from "../config/share-link.ts";
import { resultsToCsv } from "../results/csv.ts";
import { summarize } from "../results/summary.ts";
import { defaultsConfig } from "../studies/leaderboard.ts";
import { searchToCsv } from "../sweep/csv.ts";
import { planLadder } from "../sweep/ladder.ts";
import { searchReport, withSweep } from "../sweep/search.ts";
import { planSweep, sweepReport } from "../sweep/sweep.ts";
import { runSweep } from "../sweep/trials.ts";
import { jsonSchemas } from "./json-schema.ts";
import { openFile } from "./open-file.ts";

const input = {
  preset: "nano",
  training: { seeds: [1, 2] },
  runs: [{ method: "adamw", label: "Café “1”" }, { method: "muon" }],
};
const results = fakeResults(input);
const { config } = results;
const sweep = sweepReport(
  await runSweep(planSweep(config, { points: 2 }), { train: async (trial) => fakeResults(trial) }),
);
const rungs = planLadder(config, { option: "precision.rounding", points: 2, budget: 2 });
const ladder = searchReport(
  withSweep(rungs, await runSweep(rungs.sweep, { train: async (trial) => fakeResults(trial) })),
);
const text = JSON.stringify(input, null, 2);

test.each([
  ["with a BOM", Buffer.from(`\ufeff${text}`)],
  ["as UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["as UTF-16BE without a BOM", Buffer.from(text, "utf16le").swap16()],
  ["as Windows-1252", Buffer.from(text.replace("“", "\x93").replace("”", "\x94"), "latin1")],
  ["with comments, trailing commas and CR", Buffer.from(`/* a */${text.replace(/(["\d\]}])\n/g, "$1, // b\r")}`)],
  ["decomposed, in a Markdown fence", Buffer.from(`\`\`\`json\n${text.normalize("NFD")}\n\`\`\``)],
  ["gzipped", gzipSync(text)],
  ["as a saved link", Buffer.from(`${encodeLink(config, "https://example.org/")}\n`)],
])("a config opens %s", (_, bytes) => {
  expect(openFile(bytes)).toEqual({ kind: "config", config });
});

test.each([
  ["", /empty/],
  ["{\n 'runs': []}", /Line 2, column 2: .*double quotes/],
  ['{"lr": 0,5}', /Line 1, column 10: .*decimal point/],
  ['{"runs": [{}', /cut off/],
  ['{"file": "C:\\data"}', /backslash/],
  ['{"a": 1, "a": 2}', /"a" is given twice/],
  ['{"__proto__": {"runs": []}}', /runs: Missing/],
  ["[".repeat(100_000), /Nested more than/],
  [`{"runs": "${"x".repeat(2 ** 20)}"}`, /limit is 1 MiB/],
  [gzipSync(`{"runs": "${"x".repeat(2 ** 20)}"}`), /limit is 1 MiB/],
  [gzipSync(text).subarray(0, -9), /cut off or damaged/],
])("malformed file %# is refused with its cause", (source, message) => {
  expect(() => openFile(Buffer.from(source))).toThrow(message);
});

test("a guessed encoding is not kept quiet", () => {
  const warnings = [];
  openFile(Buffer.from('{"runs": [{"method": "sgd", "label": "Café"}]}', "latin1"), "tiny", (text) =>
    warnings.push(text),
  );
  expect(warnings).toEqual([expect.stringMatching(/read as windows-1252/)]);
});

test("a label's no-break space is kept, and noted", () => {
  const warnings = [];
  const bytes = Buffer.from('{"runs": [{"method": "sgd", "label": "a\u00a0b"}]}');
  expect(openFile(bytes, "tiny", (text) => warnings.push(text)).config.runs[0].label).toBe("a\u00a0b");
  expect(warnings).toEqual([expect.stringMatching(/no-break/)]);
});

test("the JSON Schemas accept our files and refuse a wrong option", () => {
  const ajv = new Ajv({ strictTuples: false });
  const [isConfig, isResults, isSweep, isLadder] = Object.values(jsonSchemas()).map((schema) => ajv.compile(schema));
  expect([isLadder(ladder), isLadder(sweep)]).toEqual([true, false]);
  expect([isConfig(input), isConfig(defaultsConfig()), isResults(results), isSweep(sweep)]).toEqual([
    true,
    true,
    true,
    true,
  ]);
  const wrong = [{}, { runs: [{ method: "muno" }] }, { runs: [{ method: "muon", options: { beta1: 0.9 } }] }];
  expect([...wrong.map((value) => isConfig(value)), isResults({ ...results, config: {} })]).toEqual([
    false,
    false,
    false,
    false,
  ]);
});

describe("damaged input gives a usable value or an input error", () => {
  const settings = { seed: 1, numRuns: 500 };
  const survives = (read) => {
    let opened = {};
    try {
      opened = read();
    } catch (error) {
      if (error instanceof InputError && error.message.length < 5000) return;
      throw error;
    }
    expect(decodeLink(encodeLink(opened.config)).runs).toEqual(opened.config.runs);
    expect(resolveConfig(opened.config)).toEqual(opened.config);
    if (opened.results)
      expect(resultsToCsv(opened.results) && summarize(opened.results)).toHaveLength(opened.config.runs.length);
    if (opened.search) expect(searchToCsv(searchReport(opened.search))).toContain("valLoss");
  };

  const pathsIn = (value) =>
    typeof value === "object" && value
      ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((rest) => [key, ...rest])])
      : [];
  const odd = fc.constantFrom(undefined, null, 0, -1, 1, 0.5, 1e308, "", "1e999", "constructor", "__proto__", [], {});
  const altered = (file) =>
    fc.tuple(fc.constantFrom(...pathsIn(file)), fc.oneof(odd, fc.jsonValue({ maxDepth: 2 }))).map(([path, value]) => {
      const copy = structuredClone(file);
      path.slice(0, -1).reduce((node, key) => node[key], copy)[path.at(-1)] = value;
      return JSON.stringify(copy);
    });
  const spliced = (source) =>
    fc
      .tuple(fc.nat(source.length), fc.nat(4), fc.uint8Array({ maxLength: 4 }))
      .map(([at, cut, put]) => Buffer.concat([source.subarray(0, at), put, source.subarray(at + cut)]));

  test.each(Object.entries({ config, results, sweep, ladder }))("%s", (_, file) => {
    const bytes = fc.oneof(altered(file).map(Buffer.from), spliced(Buffer.from(formatJson(file))));
    fc.assert(
      fc.property(bytes, (damaged) => survives(() => openFile(damaged))),
      settings,
    );
  });

  test("link", () => {
    const links = fc.oneof(
      altered(config).map(packHash),
      fc.string().map(packHash),
      spliced(Buffer.from(encodeLink(config))).map(String),
    );
    fc.assert(
      fc.property(links, (link) => survives(() => ({ config: decodeLink(link) }))),
      settings,
    );
  });
});

test("JSON is written and read back as it was", () => {
  const same = (value) => void expect(JSON.stringify(parseJson(formatJson(value)))).toBe(JSON.stringify(value));
  fc.assert(fc.property(fc.jsonValue({ maxDepth: 4 }), same), { seed: 1 });
});
