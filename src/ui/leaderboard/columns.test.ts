import { expect, test } from "vitest";
import { sortedRows } from "./columns.ts";

const ROWS = [
  { label: "b", tuning: { best: 2 } },
  { label: "Diverged", tuning: { best: null } },
  { label: "C", tuning: { best: 10 } },
  { label: "A", tuning: { best: 2 } },
];
const labels = (column, descending) => sortedRows(ROWS, { column, descending }).map(({ label }) => label);

test("rows sort by a figure or a name in either direction, with missing figures last", () => {
  expect(labels("Learning rate", false)).toEqual(["b", "A", "C", "Diverged"]);
  expect(labels("Learning rate", true)).toEqual(["C", "b", "A", "Diverged"]);
  expect(labels("Method", false)).toEqual(["A", "b", "C", "Diverged"]);
});
