import { expect, test } from "vitest";
import { applyChanges, ChangeTracker } from "./changes.ts";

test("a copy follows its tree by what is new alone, and keeps the parts that did not change", () => {
  const tracker = new ChangeTracker(["runs"]);
  const tree = { note: "a", runs: [{ curve: [1, 2] }, { curve: [3] }] };
  const first = applyChanges({}, structuredClone(tracker.changes(tree)));
  expect(tracker.changes(tree)).toEqual([]);

  tree.runs[0].curve.push(4);
  const grown = tracker.changes(tree);
  expect(grown).toEqual([{ path: ["runs", "0", "curve"], more: [4] }]);
  const second = applyChanges(first, grown);
  expect(second.runs[1]).toBe(first.runs[1]);
  expect(first.runs[0].curve).toEqual([1, 2]);

  delete tree.note;
  tree.runs[0].curve = [1];
  tree.runs[1].marks = [5];
  expect(applyChanges(second, tracker.changes(tree))).toStrictEqual(tree);
});
