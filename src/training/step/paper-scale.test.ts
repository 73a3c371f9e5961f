import { expect, test } from "vitest";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { AT_SCALE, NOT_AT_SCALE } from "../../experiment/studies/papers/at-scale.ts";
import { PAPERS } from "../../experiment/studies/papers/index.ts";
import { describeAtScale, formatAtScale } from "../../experiment/studies/papers/scale-figure.ts";
import { scaleRows } from "./paper-scale.ts";

test("every paper has a figure at its own size, or else the reason why not", () => {
  const covered = [...Object.keys(AT_SCALE), ...Object.keys(NOT_AT_SCALE)];
  expect(covered.sort()).toEqual(PAPERS.map(({ id }) => id).sort());
});

test.each(PAPERS.filter(({ id }) => AT_SCALE[id]))(
  "the config of $id has a baseline, then its method",
  ({ id, methods }) => {
    const { runs } = resolveConfig(AT_SCALE[id].config);
    expect(runs.map(({ method }) => methods.includes(method))).toEqual([false, true]);
  },
);

test.each([
  ["sron", ["1.47 GB", "0.26 GB"]],
  ["efficient-pretraining-benchmark", ["4.76 GB", "3.66 GB"]],
])("the plans of %s, which counts as we do, have the digits that it prints", (id, printed) => {
  const rows = scaleRows(AT_SCALE[id]);
  for (const column of ["paperBytes", "plannedBytes"]) {
    expect(rows.map((row) => formatAtScale(AT_SCALE[id], row[column]))).toEqual(printed);
  }
});

test("CompAct's planned saving is the one that its paper measured, under a higher peak", () => {
  const [baseline, method] = scaleRows(AT_SCALE.compact);
  const saving = (column) => baseline[column] - method[column];
  expect(saving("plannedBytes") / saving("paperBytes")).toBeCloseTo(1, 1);
  expect(baseline.plannedBytes).toBeLessThan(baseline.paperBytes);
});

test("a figure says what its plan counts", () => {
  expect(describeAtScale(AT_SCALE.badam)).toBe(
    "Llama 2 7B. The plan counts gradients and optimizer state, at four bytes a number.",
  );
});
