import { expect, test } from "vitest";
import { draftOf, resolveNamed } from "./drafts.ts";
import { inSetting, openingConfig } from "./settings.ts";

function edited(setting, change) {
  const draft = draftOf(openingConfig("nano", setting));
  change(draft);
  return resolveNamed(draft);
}
const switched = (config, setting) => resolveNamed(inSetting(config, setting, "nano"), "nano");
const labels = ({ runs }) => runs.map(({ label }) => label);

test("the first race becomes the first fine-tuning race, also after a change that touched no run", () => {
  const longer = edited("pretraining", ({ training }) => Object.assign(training, { steps: 600, seeds: [1, 2] }));
  const config = switched(longer, "fine-tuning");
  expect(labels(config)).toEqual(["AdamW", "LoRA", "BAdam", "Adafactor", "SubTrack++", "From scratch"]);
  expect(config.training).toMatchObject({ outer: "frozen", seeds: [1, 2] });
  expect(switched(openingConfig("nano", "fine-tuning"), "pretraining")).toEqual(openingConfig("nano"));
});

test("chosen runs come along, without the controls or a learning rate that was set for the other setting", () => {
  const chosen = edited("fine-tuning", ({ runs }) => Object.assign(runs[1].options, { rank: 3, lr: 0.123 }));
  const config = switched(chosen, "pretraining");
  expect(labels(config)).toEqual(["AdamW", "LoRA", "BAdam", "Adafactor", "SubTrack++"]);
  expect(draftOf(config).runs[1].options).toEqual({ rank: 3 });
});
