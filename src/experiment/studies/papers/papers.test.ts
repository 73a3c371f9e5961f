import { expect, test } from "vitest";
import { METHODS } from "../../../methods/registry.ts";
import { FIGURES } from "../comparison.ts";
import { studyConfig, TUNING } from "../protocol.ts";
import { findPaper, PAPERS } from "./index.ts";
import { studiesOf } from "./paper.ts";

test("each method that is no baseline belongs to a paper", () => {
  for (const { id, baseline } of METHODS) expect(findPaper(id) === undefined, id).toBe(baseline);
  for (const paper of PAPERS) expect(findPaper(paper.name)).toBe(paper);
});

test("two studies never share a name, and only timed ones serve several papers", () => {
  const all = PAPERS.flatMap(studiesOf);
  expect(new Set(all.map(({ name }) => name)).size).toBe(new Set(all).size);
  const untimed = all.filter(({ timedSteps }) => timedSteps === undefined);
  expect(new Set(untimed).size).toBe(untimed.length);
});

test.each(PAPERS)("$id compares runs that exist, fairly, and takes times only from a timed race", ({ comparisons }) => {
  for (const { study, run, baseline, metric } of comparisons) {
    const { runs, training } = studyConfig(study);
    expect(runs.map(({ label }) => label)).toEqual(expect.arrayContaining([run, baseline]));
    expect(training.outer === "method").toBe(study.setting === "continual");
    expect(training.seeds).not.toContain(TUNING.tuningSeed);
    expect(FIGURES[metric].unit === "ms").toBe(study.timedSteps !== undefined);
  }
});
