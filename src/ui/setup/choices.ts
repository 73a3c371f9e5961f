/** What "Add a run" lists, and how it is searched. */

import { plainName } from "../../common/errors.ts";
import { CONTROL_RUNS, READY_RUNS, type ReadyRun } from "../../experiment/config/runs.ts";
import { type Declaration, FAMILIES } from "../../methods/declaration.ts";
import { GALLERY, type GalleryRule } from "../../rules/gallery.ts";

interface Listed {
  /** As a run's `method`, this adds it. */
  label: string;
  group: string;
  /** Another name that finds it. */
  id?: string;
  /** Further words that find it. */
  about: string;
}

export type Choice = Listed &
  (
    | { kind: "method"; method: Declaration | GalleryRule }
    | { kind: "variant"; method: Declaration; ready: ReadyRun }
    | { kind: "control" }
    | { kind: "own rule" }
  );

const RULES = "Rules in PyTorch";

const CONTROL_IDEAS = {
  "from-scratch": "AdamW takes the same steps from random weights. The gap to it is what pretraining was worth.",
  "head-only": "AdamW trains the output head and nothing else. The gap to it is what training the layers is worth.",
};

const OWN_RULE: Choice = {
  kind: "own rule",
  label: "Write your own",
  id: "custom",
  group: RULES,
  about: "Write an optimizer's update rule in PyTorch. It is compiled for WebGPU, and races beside the other runs.",
};

function methodChoice(method: Declaration | GalleryRule, group: string): Choice {
  const { id, name, idea, paper } = method;
  return { kind: "method", label: name, id, group, method, about: `${idea} ${paper.title} ${paper.authors}` };
}

function readyChoice(ready: ReadyRun<Declaration>): Choice {
  const { label, method, variant, control } = ready;
  if (control) return { kind: "control", label, group: "Controls for fine-tuning", about: CONTROL_IDEAS[control] };
  const group = FAMILIES[method.family];
  return variant ? { kind: "variant", label, group, method, ready, about: method.name } : methodChoice(method, group);
}

/** The methods by family, each followed by its variants, and then the controls and the rules. */
export function allChoices(fineTuning: boolean): Choice[] {
  const byFamily = Object.keys(FAMILIES).flatMap((family) =>
    READY_RUNS.filter(({ method }) => method.family === family),
  );
  return [
    ...[...byFamily, ...(fineTuning ? CONTROL_RUNS : [])].map(readyChoice),
    ...GALLERY.map((rule) => methodChoice(rule, RULES)),
    OWN_RULE,
  ];
}

/** In lower case and without accents. */
function wordsOf(text: string): string[] {
  const bare = text.normalize("NFKD").replace(/\p{Mark}/gu, "");
  return bare.toLowerCase().match(/[\p{Letter}\p{Number}]+/gu) ?? [];
}

/** Best first: the very name, the start of a name, a part of one, and last the start of any words about it. */
export function searchChoices(choices: Choice[], query: string): Choice[] {
  const typed = plainName(query);
  const words = wordsOf(query);
  const named = (fits: (name: string) => boolean): Choice[] =>
    choices.filter(({ label, id = label }) => fits(plainName(label)) || fits(plainName(id)));
  const isMentioned = ({ label, group, about }: Choice): boolean => {
    const known = wordsOf(`${label} ${group} ${about}`);
    return words.length > 0 && words.every((word) => known.some((each) => each.startsWith(word)));
  };
  const found = new Set([
    ...named((name) => name === typed),
    ...named((name) => name.startsWith(typed)),
    ...named((name) => name.includes(typed)),
    ...choices.filter(isMentioned),
  ]);
  return [...found];
}
