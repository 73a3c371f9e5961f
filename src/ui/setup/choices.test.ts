import { expect, test } from "vitest";
import { READY_RUNS } from "../../experiment/config/runs.ts";
import { GALLERY } from "../../rules/gallery.ts";
import { allChoices, searchChoices } from "./choices.ts";

const CHOICES = allChoices(true);
const labels = (choices) => choices.map(({ label }) => label);
const found = (query) => labels(searchChoices(CHOICES, query));

test("every method, variant and rule is listed once, and the controls only in fine-tuning", () => {
  const always = [...labels(READY_RUNS), ...GALLERY.map(({ name }) => name), "Write your own"];
  expect(labels(allChoices(false)).sort()).toEqual(always.sort());
  expect(labels(CHOICES).sort()).toEqual([...always, "From scratch", "Head only"].sort());
  expect(found(" ")).toEqual(labels(CHOICES));
});

test("a name or an id puts its owner first, however many others contain it", () => {
  for (const { label, id = label } of CHOICES) {
    expect(found(label.toLowerCase())[0]).toBe(label);
    expect(found(id)[0]).toBe(label);
  }
  expect(found("gal")[0]).toBe("GaLore");
});

test("authors, ideas and families are found by the starts of their words", () => {
  expect(found("shazeer")).toContain("Adafactor");
  expect(found("Shazéer, Stern")).toEqual(["Adafactor"]);
  expect(found("singular val")).toContain("Muon");
  expect(found("subspace")).toContain("Fira");
  for (const query of ["hazeer", "shazeer muon", "(*"]) expect(found(query)).toEqual([]);
});
