import { PRESETS, TRAINING_PRESETS } from "../src/experiment/config/presets.ts";
import { type Declaration, FAMILIES, type Variant } from "../src/methods/declaration.ts";
import {
  allowedValues,
  asPublished,
  type Options,
  type OptionValue,
  type OptionValues,
  withDefaults,
} from "../src/methods/options.ts";
import { LISTINGS } from "../src/rules/listings.ts";
import { citation, list, table } from "./markdown.ts";

const SAVINGS = { weights: "weights", gradients: "gradients", optimizerState: "state", activations: "activations" };
const SCALES = TRAINING_PRESETS.map((name) => PRESETS[name]);

const INTRODUCTION = `<!-- Generated from the declarations in src/methods by "npm run docs". -->

# Methods

A config names a method by its id, or a ready variant by its name: \`{ "method": "lion", "options": { "lr": 0.001 } }\`.
To write your own, see [Adding a method](adding-a-method.md).

- **Saves** says what is smaller than under AdamW.
- **Confirmed against** says what the method's reference cases, in \`tests/cases\`, were checked with. "Partly" means
  that the authors' code was adapted or run in pieces; the method's section says how.
- **Defaults** suit small models and short runs, and are often not the paper's. Where one follows the experiment's size, it is
  given for ${TRAINING_PRESETS.join(" / ")}. Learning rates, also called step sizes here, were tuned on the first two only.
  The defaults shown are for pretraining with \`training.outer\` at \`method\`. Some differ in
  [fair races and fine-tuning](fine-tuning.md); \`optiscope link CONFIG --json\` prints those that a config gets.
- **Defaults in a reference case** are what \`optiscope replay\` gives to an option that a case leaves out, where that is not
  the default above. They are the paper's values, or those of its code.
- A **PyTorch listing** is a method's default form as one short function, which a test holds to the built-in method. Its options
  have the same names in snake_case, and the defaults of \`nano\`, so set the rank and the intervals for your own model. Where
  it has \`total_steps\`, set that to the run's length. Raced as a rule, a listing draws other random numbers than its method,
  always gets \`training.clip\`, and leaves the weights that it does not take to a default AdamW at \`lr\`. Methods that change
  more than the update have no listing.
- In the formulas W is a weight, stored [out, in], and G its gradient. η is the scheduled learning rate and λ the weight decay,
  unless an option's meaning says otherwise. A hat marks a bias correction.`;

function byPreset(values: OptionValue[]): string {
  const shown = values.map((value) =>
    Number.isInteger(value) || typeof value !== "number" ? value : +value.toPrecision(6),
  );
  return new Set(shown).size === 1 ? String(shown[0]) : shown.join(" / ");
}

function describeVariant({ name, options }: Variant): string {
  const values = SCALES.map((scale) => (typeof options === "function" ? options(scale, {}) : options));
  const settings = Object.keys(values[0]).map((key) => `\`${key}\` ${byPreset(values.map((each) => each[key]))}`);
  return `**${name}**: ${settings.join(", ")}.`;
}

/** The values that a reference case gives to the options that it leaves out, where they are not our defaults. */
function describePublished(options: Options): string[] {
  const [ours, published] = [options, asPublished(options)].map((each) =>
    SCALES.map((scale) => withDefaults(each, {}, scale)),
  );
  const shown = (values: OptionValues[], key: string): string => byPreset(values.map((each) => each[key]));
  const settings = Object.keys(options)
    .filter((key) => shown(published, key) !== shown(ours, key))
    .map((key) => `\`${key}\` ${shown(published, key)}`);
  return settings.length > 0 ? [`Defaults in a reference case: ${settings.join(", ")}.`] : [];
}

function describeListing(id: string): string[] {
  if (!LISTINGS.has(id)) return [];
  const link = `[PyTorch listing](../rules/listings/${id}.py)`;
  return [`${link} · \`optiscope pytorch ${id}\` exports it as a \`torch.optim.Optimizer\`.`];
}

function section({ id, name, paper, idea, formula, options, confirmed, ...more }: Declaration): string[] {
  const defaults = SCALES.map((scale) => withDefaults(options, {}, scale));
  const rows = Object.entries(options).map(([key, option]) => [
    `\`${key}\``,
    byPreset(defaults.map((values) => values[key])),
    allowedValues(option),
    option.help,
  ]);
  return [
    `<a id="${id}"></a>`,
    `### ${name}`,
    `\`${id}\` · ${citation(paper)}`,
    idea,
    ...formula.map((line) => `\`\`\`math\n${line}\n\`\`\``),
    ...describeListing(id),
    table(["Option", "Default", "Values", "Meaning"], rows),
    ...describePublished(options),
    ...list("Ready variants:", (more.variants ?? []).map(describeVariant)),
    ...list(
      "Probes:",
      Object.values(more.probes ?? {}).map(({ label, help }) => `**${label}**. ${help}`),
    ),
    ...list("Departures from the paper:", more.departures),
    [`Confirmed against: ${confirmed.against}.`, confirmed.note].filter(Boolean).join(" "),
  ];
}

/** The text of docs/methods.md. */
export function methodsPage(methods: readonly Declaration[]): string {
  const overview = methods.map(({ id, name, family, baseline, saves, confirmed }) => [
    `[${name}](#${id})${baseline ? " (baseline)" : ""}`,
    `\`${id}\``,
    FAMILIES[family],
    saves.map((kind) => SAVINGS[kind]).join(", ") || "nothing",
    confirmed.against,
  ]);
  const families = Object.entries(FAMILIES).flatMap(([family, title]) => {
    const members = methods.filter((method) => method.family === family);
    return members.length > 0 ? [`## ${title}`, ...members.flatMap(section)] : [];
  });
  const blocks = [INTRODUCTION, table(["Method", "Id", "Family", "Saves", "Confirmed against"], overview), ...families];
  return `${blocks.join("\n\n")}\n`;
}
