import type { Config } from "../../experiment/config/config.ts";
import { findMethod } from "../../methods/registry.ts";
import { requireMethod } from "../step/run-programs.ts";
import { taskStarts } from "../step/task-heads.ts";

/** A sentence for each method of the race that cannot fine-tune the starting model as it is. */
function startNotes({ start, runs }: Config): string[] {
  const starting = new Set(
    runs.flatMap(({ method, control }) => (start && control !== "from-scratch" && findMethod(method)) || []),
  );
  return [...starting].flatMap(({ name, losesStart }) =>
    losesStart ? `${name} cannot truly fine-tune: it ${losesStart}, and trains on from there.` : [],
  );
}

const CONTINUAL_UNDER = {
  shared: "the embedding and norms go on training through every text, so even a frozen model forgets",
  frozen: "no text's head is trained",
};

function continualNotes({ training: { outer, steps }, runs }: Config): string[] {
  const continual = runs.some(
    ({ method, options }) => (taskStarts(requireMethod(method), options, steps) ?? []).length > 1,
  );
  if (!continual || outer === "method") return [];
  return [
    `In a continual run with a ${outer} outer, ${CONTINUAL_UNDER[outer]}. For the paper's setting, leave the outer weights to the method.`,
  ];
}

/** What a reader of this race must know about how its runs meet its setting, a sentence or two each. */
export function runNotes(config: Config): string[] {
  return [...startNotes(config), ...continualNotes(config)];
}
