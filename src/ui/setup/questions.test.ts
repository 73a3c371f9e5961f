import { describe, expect, test } from "vitest";
import { decodeLink, encodeLink } from "../../experiment/config/share-link.ts";
import { PAPERS } from "../../experiment/studies/papers/index.ts";
import FACTORS from "../../methods/rate-factors.json" with { type: "json" };
import { draftOf, resolveNamed } from "../state/drafts.ts";
import { openingConfig } from "../state/settings.ts";
import { QUESTIONS } from "./questions.ts";

/** What sets two runs apart, other than the defaults that come with a method. */
function differences(a, b) {
  const [first, second] = [a, b].map(({ method, control, options, precision }) => ({
    method,
    control,
    ...options,
    ...precision,
  }));
  return Object.keys({ ...first, ...second }).filter((key) => first[key] !== second[key]);
}

function expectFair(config) {
  expect(config.training.outer).toBe(config.start ? "frozen" : "shared");
  const { runs } = draftOf(config);
  for (const [index, run] of runs.entries()) {
    expect(run.options).not.toHaveProperty("lr");
    expect(FACTORS[config.data.task ?? "shared"]).toHaveProperty([run.method]);
    const gaps = runs.toSpliced(index, 1).map((other) => differences(run, other).length);
    expect(Math.min(...gaps)).toBe(1);
  }
}

describe.each(["nano", "tiny"])("on an adapter that suits %s", (preset) => {
  test.each(QUESTIONS)("$question opens a fair race of the first race's size", ({ race }) => {
    const config = resolveNamed(race, preset);
    expectFair(config);
    const { model, training } = openingConfig(preset, config.start ? "fine-tuning" : "pretraining");
    expect(config).toMatchObject({ model, training });
    expect(decodeLink(encodeLink(config))).toEqual(config);
  });

  test.each(["pretraining", "fine-tuning"])("the first %s race is fair, and mostly from the papers", (setting) => {
    const config = openingConfig(preset, setting);
    expectFair(config);
    const [baseline, ...rivals] = config.runs.filter(({ control }) => !control);
    expect(baseline.label).toBe("AdamW");
    const fromPapers = rivals.filter(({ method }) => PAPERS.some(({ methods }) => methods.includes(method)));
    expect(fromPapers.length).toBeGreaterThan(rivals.length / 2);
  });
});

test("the papers that the questions link to exist", () => {
  expect(PAPERS.map(({ id, name }) => ({ id, name }))).toEqual(
    expect.arrayContaining(QUESTIONS.flatMap(({ paper }) => paper ?? [])),
  );
});
