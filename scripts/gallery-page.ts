import { readFileSync } from "node:fs";
import { sweepCurves } from "../src/experiment/sweep/curves.ts";
import type { Sweep } from "../src/experiment/sweep/format.ts";
import { validateSweep } from "../src/experiment/sweep/sweep.ts";
import { customMethod } from "../src/rules/custom-method.ts";
import { GALLERY, type GalleryRule } from "../src/rules/gallery.ts";
import { citation, list, table } from "./markdown.ts";

/** The sweep of a folder in `records`. */
export function recordedSweep(folder: "gallery" | "rates"): Sweep {
  return validateSweep(JSON.parse(readFileSync(`records/${folder}/shared.sweep.json`, "utf8")));
}

/** The learning rate that won for a run, and its validation loss. */
export function winnerOf(sweep: Sweep, label: string): { lr: number; loss: number; tried: number } {
  const curve = sweepCurves(sweep).find((each) => each.label === label);
  const point = curve?.points.find(({ value }) => value === curve.best);
  if (!curve?.complete || curve.edge || !point?.valLoss) throw new Error(`The sweep has not settled on ${label}.`);
  return { lr: point.value, loss: point.valLoss.mean, tried: curve.trials };
}

const INTRODUCTION = `<!-- Generated from src/rules/gallery-entries.ts and records/gallery by "npm run docs". -->

# The gallery

The gallery holds optimizers that are not among the [built-in methods](methods.md). Each is a **rule**: a short \`step\` function
in PyTorch, which Optiscope compiles for WebGPU as it would one of yours. A config names one by its id, and its options are the
keyword parameters of \`step\`: \`{ "method": "dion", "options": { "rank_fraction": 0.5 } }\`.

\`\`\`sh
npx optiscope methods dion          # describes it
npx optiscope pytorch dion --rule   # prints the rule, to edit and race
npx optiscope pytorch dion          # prints it as a torch.optim.Optimizer
\`\`\``;

const CONFIRMATION = `## How they were confirmed

Each rule was run in PyTorch 1.13 beside public code for its method, on the same random gradients in float64, for 20 steps on a
wide, a tall and a square matrix. A **relative difference** is the distance between the two results, divided by how far the
weight had moved. The rules were not checked against the papers' full texts, so where a paper and its code disagree, a rule
follows the code, and its list of departures may be incomplete.

That public code also computed the expected weights in \`tests/cases/gallery\`, which the engine must reproduce to a relative
difference of 0.001 in \`npm run test:slow\`.`;

function tuning(): string[] {
  const [own, builtIn] = [recordedSweep("gallery"), recordedSweep("rates")];
  const runs = [
    ...GALLERY.map(({ id, name }) => ({ shown: `[${name}](#${id})`, ...winnerOf(own, name) })),
    ...["AdamW", "Muon", "GaLore"].map((name) => ({ shown: `${name} (built in)`, ...winnerOf(builtIn, name) })),
  ];
  const rows = runs
    .toSorted((a, b) => a.loss - b.loss)
    .map(({ shown, lr, loss, tried }) => [shown, String(lr), loss.toFixed(3), String(tried)]);
  const adapters = own.adapters.map(
    ({ vendor, architecture, kernels }) => `\`${vendor} ${architecture}\`, with the \`${kernels}\` kernels`,
  );
  const { preset, training } = own.config;
  return [
    "## Tuned learning rates",
    `Each rule's default \`lr\` won this [sweep](tuning.md). It trains the \`${preset}\` preset for ${training.steps} steps, while one
[shared AdamW](fine-tuning.md) trains the embeddings, head and norms. The adapter was ${adapters.join(" and ")}.
The built-in methods' rows come from the same search, in \`records/rates/shared.sweep.json\`.`,
    `\`\`\`sh
npx optiscope sweep records/gallery/shared.config.json --points 3 --budget ${own.budget} --tuning-seed ${own.tuningSeed} --out records/gallery/shared.sweep.json
\`\`\``,
    table(["Method", "Learning rate", "Validation loss", "Rates tried"], rows),
    `These losses are from the one seed that chose the rates, and no other option was tuned, so they do not rank the methods. Race
several seeds for a [verdict](results.md). Unlike a built-in method's, a rule's default is the same at every size and in
fine-tuning, so tune it again for any other setting.`,
  ];
}

function section({ id, name, paper, idea, departures, confirmed, code }: GalleryRule): string[] {
  const { options, takes } = customMethod(code).definition;
  const defaults = options.map((option) => `\`${option.name}\` ${option.default}`);
  const trained = takes === "all" ? "every weight" : "the attention and MLP matrices";
  return [
    `<a id="${id}"></a>`,
    `### ${name}`,
    `[\`${id}\`](../rules/gallery/${id}.py) · ${citation(paper)}`,
    idea,
    `It takes ${trained}. Options and their defaults: ${defaults.join(", ")}.`,
    ...list("Departures from the paper:", departures),
    `Confirmed against: ${confirmed.against}. ${confirmed.note ?? ""}`.trim(),
  ];
}

/** The text of docs/gallery.md. */
export function galleryPage(): string {
  return `${[INTRODUCTION, ...tuning(), CONFIRMATION, "## The rules", ...GALLERY.flatMap(section)].join("\n\n")}\n`;
}
