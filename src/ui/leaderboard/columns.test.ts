import { expect, test } from "vitest";
import { sortedRows } from "./columns.ts";

const ROWS = [
  { label: "b", stepMs: 2 },
  { label: "Untimed", stepMs: null },
  { label: "C", stepMs: 10 },
  { label: "A", stepMs: 2 },
];
const labels = (column, descending) => sortedRows(ROWS, { column, descending }).map(({ label }) => label);

test("rows sort by a figure or a name in either direction, with missing figures last", () => {
  expect(labels("Step time", false)).toEqual(["b", "A", "C", "Untimed"]);
  expect(labels("Step time", true)).toEqual(["C", "b", "A", "Untimed"]);
  expect(labels("Method", false)).toEqual(["A", "b", "C", "Untimed"]);
});
