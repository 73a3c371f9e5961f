import fc from "fast-check";
import { expect, test } from "vitest";
import { finished, MEMORY } from "../../../tests/support/studies.ts";
import { judge, outcomeOfVerdicts } from "./comparison.ts";

const seedsWith = (metric, values) => values.map((value, i) => finished(i + 1, { [metric]: value }));
const verdicts = (differences, metric = "valLoss", level = 2) =>
  ["better", "no worse"].map((expectation) => {
    const [run, baseline] = [differences.map((each) => level + each), differences.map(() => level)];
    return judge(seedsWith(metric, run), seedsWith(metric, baseline), { metric, expect: expectation }).verdict;
  });

test("the difference is paired by seed, and has Student's interval", () => {
  const [run, baseline] = [seedsWith("valLoss", [2.1, 3.2, 1.3]), seedsWith("valLoss", [2, 3, 1])];
  const { difference, interval, means } = judge(run, baseline, { metric: "valLoss", expect: "better" });
  expect(difference).toBeCloseTo(0.2, 12);
  expect(means).toEqual([expect.closeTo(2.2, 12), 2]);
  const radius = (4.303 * 0.1) / Math.sqrt(3);
  expect(interval).toEqual([expect.closeTo(0.2 - radius, 12), expect.closeTo(0.2 + radius, 12)]);
});

test.each([
  ["a clear gain", [-0.05, -0.06, -0.055], "holds", "holds"],
  ["a gain that rounding could give", [-0.003, -0.003, -0.003], "fails", "holds"],
  ["a close tie", [0.001, -0.001, 0], "fails", "holds"],
  ["a tie that leaves room for a gain", [0.008, -0.008, 0], "undecided", "holds"],
  ["a wide interval around zero", [0.05, -0.05, 0], "undecided", "undecided"],
  ["a sure loss within the margin", [0.01, 0.011, 0.012], "fails", "holds"],
  ["a sure loss that straddles the margin", [0.025, 0.03, 0.035], "fails", "undecided"],
  ["a loss beyond the margin", [0.1, 0.11, 0.12], "fails", "fails"],
  ["a likely gain", [-0.01, -0.03, -0.02], "undecided", "holds"],
])("%s", (_, differences, better, noWorse) => {
  expect(verdicts(differences)).toEqual([better, noWorse]);
});

test("a higher accuracy is better", () => {
  expect(verdicts([0.05, 0.05, 0.06], "accuracy", 0.5)).toEqual(["holds", "holds"]);
  expect(verdicts([-0.05, -0.05, -0.06], "accuracy", 0.5)).toEqual(["fails", "fails"]);
});

test("the margins of bytes and time are shares of the baseline's", () => {
  const withPeak = (peak) => [1, 2, 3].map((seed) => finished(seed, { memory: { ...MEMORY, peak } }));
  const verdictAt = (peak) => judge(withPeak(peak), withPeak(1000), { metric: "peak", expect: "no worse" }).verdict;
  expect([1050, 1051].map(verdictAt)).toEqual(["holds", "fails"]);
  expect([-0.5, -2].map((gain) => verdicts([gain, gain, gain], "stepMs", 100)[0])).toEqual(["fails", "holds"]);
  expect(verdicts([5, 5, 5], "stepMs", 100)[1]).toBe("holds");
  expect(verdicts([5, 5, 5], "stepMs", 10)[1]).toBe("fails");
});

test("a run that diverges on any seed fails on loss, and a baseline that does decides nothing", () => {
  const sound = seedsWith("valLoss", [2, 2, 2]);
  const broken = [...seedsWith("valLoss", [1, 1]), finished(3, { status: "diverged", valLoss: null })];
  const comparison = { metric: "valLoss", expect: "better" };
  expect(judge(broken, sound, comparison)).toMatchObject({ verdict: "fails", difference: null });
  expect(judge(broken, sound, { metric: "peak", expect: "no worse" }).verdict).toBe("holds");
  expect(judge(sound, broken, comparison)).toMatchObject({ verdict: "undecided", difference: null });
});

test("results without the figure are an error, and no verdict", () => {
  const seeds = seedsWith("valLoss", [2, 2, 2]);
  expect(() => judge(seeds, seeds, { metric: "updateMs", expect: "better" })).toThrow("lack updateMs");
});

test("whatever is better is no worse, and two runs are never each better than the other", () => {
  const differences = fc.array(fc.double({ min: -0.2, max: 0.2, noNaN: true }), { minLength: 2, maxLength: 5 });
  const property = fc.property(differences, (each) => {
    const [[better, noWorse], [reverse]] = [verdicts(each), verdicts(each.map((value) => -value))];
    return better !== "holds" || (noWorse === "holds" && reverse === "fails");
  });
  fc.assert(property, { seed: 15, numRuns: 500 });
});

test.each([
  [["holds", "holds"], "shows"],
  [["holds", "undecided"], "undecided"],
  [["holds", "undecided", "fails"], "partly"],
  [["undecided", "fails"], "not"],
])("the verdicts %j give the outcome %s", (given, outcome) => {
  expect(outcomeOfVerdicts(given)).toBe(outcome);
});
