import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import katex from "katex";
import { expect, test } from "vitest";
import { methodsPage } from "../scripts/methods-page.ts";
import { resolveConfig } from "../src/experiment/config/resolve.ts";
import { METHODS } from "../src/methods/registry.ts";
import { GALLERY_ENTRIES } from "../src/rules/gallery-entries.ts";
import { grouped, RULE_LIMITS } from "../src/rules/syntax/limits.ts";

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8").replaceAll("\r\n", "\n");

test('docs/methods.md is current; "npm run docs" writes it', async () => {
  await expect(methodsPage(METHODS)).toMatchFileSnapshot("../docs/methods.md");
});

test("a paper's link is an https address that no other paper has", () => {
  const links = [...METHODS, ...GALLERY_ENTRIES].flatMap(({ paper }) => paper.link ?? []);
  for (const link of links) expect(link).toMatch(/^https:\/\/[^\s()]+$/);
  expect(new Set(links).size).toBe(links.length);
});

test("every formula is valid TeX", () => {
  for (const line of METHODS.flatMap((method) => method.formula)) {
    expect(() => katex.renderToString(line), line).not.toThrow();
  }
});

test("the code in docs/adding-a-method.md is that of the methods", () => {
  const squeezed = (code) => code.replace(/\s+/g, "");
  const sources = ["lion", "sron", "index"].map((name) => squeezed(read(`src/methods/elementwise/${name}.ts`)));
  const excerpts = [...read("docs/adding-a-method.md").matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  expect(excerpts.length).toBeGreaterThan(0);
  for (const code of excerpts) expect(sources.join(), code).toContain(squeezed(code));
});

test.each(["README.md", "docs/custom-rules.md"])("the rules in %s compile", (path) => {
  const rules = [...read(path).matchAll(/```python\n(.*?)```/gs)].map(([, code]) => ({ method: "custom", code }));
  expect(rules.length).toBeGreaterThan(0);
  for (const run of resolveConfig({ preset: "nano", runs: rules }).runs) expect(run.options.lr).toBeGreaterThan(0);
});

test("docs/custom-rules.md states every limit of a rule", () => {
  const stated = read("docs/custom-rules.md")
    .split("## Limits")[1]
    .match(/\d[\d,]*\d/g);
  expect(stated).toEqual(expect.arrayContaining(Object.values(RULE_LIMITS).map(grouped)));
});

const PAGES = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];

test.each(PAGES)("%s has no marks of a merge, and its links lead somewhere", (path) => {
  const text = read(path);
  expect(text).not.toMatch(/<{7}|(> ?){7}/);
  for (const [link, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)) {
    const target = file ? posix.join(posix.dirname(path), file) : path;
    expect(existsSync(target), link).toBe(true);
    if (!anchor) continue;
    const anchors = [...read(target).matchAll(/^#+ (.*)|<a id="(.*?)">/gm)].map(
      ([, heading, id]) =>
        id ??
        heading
          .toLowerCase()
          .replace(/[^\p{L}\d _-]/gu, "")
          .replaceAll(" ", "-"),
    );
    expect(anchors, link).toContain(anchor);
  }
});
