import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { searchReport } from "../sweep/search.ts";
import { openFile } from "./open-file.ts";

/** Files as version 1 wrote them. They are never recorded anew: every later release must still read them. */
const sample = (name) => readFileSync(`tests/samples/${name}`);
const stored = (name) => JSON.parse(sample(name).toString());

test("a version-1 config", () => {
  expect(openFile(sample("config-v1.json")).config).toMatchObject(stored("config-v1.json"));
});

test("a version-1 link", () => {
  expect(openFile(sample("link-v1.txt")).config).toMatchObject(stored("results-v1.json").config);
});

test("version-1 results", () => {
  expect(openFile(sample("results-v1.json")).results).toMatchObject(stored("results-v1.json"));
});

test("version-1 results with samples, which their schema allowed", () => {
  const results = stored("results-v1.json");
  const runs = results.runs.map((run) => ({ ...run, samples: [{ step: 1, text: "the" }] }));
  expect(openFile(Buffer.from(JSON.stringify({ ...results, runs }))).results).toMatchObject(results);
});

test("a version-1 sweep", () => {
  expect(searchReport(openFile(sample("sweep-v1.json")).search)).toMatchObject(stored("sweep-v1.json"));
});

test("a version-1 ladder", () => {
  expect(searchReport(openFile(sample("ladder-v1.json")).search)).toMatchObject(stored("ladder-v1.json"));
});

test.each(["config-v1.json", "results-v1.json", "sweep-v1.json", "ladder-v1.json"])(
  "%s of a later version is refused",
  (name) => {
    const later = Buffer.from(JSON.stringify({ ...stored(name), version: 2 }));
    expect(() => openFile(later)).toThrow(/has version 2, but this Optiscope reads up to 1/);
  },
);
