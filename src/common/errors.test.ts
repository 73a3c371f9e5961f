import { expect, test } from "vitest";
import { METHODS } from "../methods/registry.ts";
import { nearestName, unknownName } from "./errors.ts";

const IDS = METHODS.map(({ id }) => id);
const KEYS = ["width", "heads", "steps", "batch", "warmup", "clip", "lr", "rank", "weightDecay", "characters"];

test.each([
  ["muno", "muon"],
  ["adam", "adamw"],
  ["“adamw”", "adamw"],
  ["damw", "adamw"],
  ["daamw", "adamw"],
  ["falore", "galore"],
  ["appolo", "apollo"],
  ["rl", "lr"],
  ["WEIGHT_DECAY", "weightDecay"],
  ["wieghtdecy", "weightDecay"],
  ["char", "characters"],
])("%s is a slip for %s", (typed, name) => {
  expect(nearestName(typed, [...IDS, ...KEYS])).toBe(name);
});

test.each(["nadam", "radam", "adamax", "lamb", "r", "hidden_size", "max_grad_norm", "block_size", "", "x".repeat(1e6)])(
  "far name %# gets no guess",
  (typed) => {
    expect(unknownName("name", typed, [...IDS, ...KEYS])).not.toMatch(/Did you mean/);
  },
);

test("a dropped, doubled or swapped letter anywhere in a method's id leads back to it", () => {
  for (const id of IDS.filter((name) => name.length > 5)) {
    for (let i = 0; i < id.length - 1; i++) {
      const [head, tail] = [id.slice(0, i), id.slice(i + 2)];
      for (const middle of [id[i + 1], id[i] + id[i] + id[i + 1], id[i + 1] + id[i]])
        expect(nearestName(head + middle + tail, IDS), head + middle + tail).toBe(id);
    }
  }
});

test("without a guess, a short list of names is given whole", () => {
  expect(unknownName("field", "story", ["body"])).toBe('Unknown field "story". Valid here: body.');
});
