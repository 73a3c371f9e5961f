import { create } from "zustand";
import { InputError } from "../../common/errors.ts";
import type { Config, RunInput } from "../../experiment/config/config.ts";
import { type Draft, draftOf, resolveNamed } from "./drafts.ts";
import { openingConfig } from "./settings.ts";

interface ExperimentState {
  config: Config;
  /** For each run, a number that stays with it while others come and go. It decides the run's colour. */
  slots: number[];
  /** The slots of the runs that charts leave out. */
  hidden: number[];
  /** The slot of the run that verdicts are against, if one was chosen. */
  baseline?: number;
  /** Why the address holds no experiment. While this is set, `config` is not what the visitor asked for. */
  linkProblem?: string;
}

function freshState(config: Config): ExperimentState {
  return { config, slots: [...config.runs.keys()], hidden: [], baseline: undefined, linkProblem: undefined };
}

export const useExperiment = create<ExperimentState>(() => freshState(openingConfig("tiny")));

export function replaceConfig(config: Config): void {
  useExperiment.setState(freshState(config));
}

/**
 * Changes the experiment, or returns why the change was refused. Options that are at their defaults follow a new size.
 * A change to the list of runs comes with the new `slots`.
 */
export function edit(change: (draft: Draft) => void, slots = useExperiment.getState().slots): string | undefined {
  const { config, hidden, baseline } = useExperiment.getState();
  const draft = draftOf(config);
  try {
    change(draft);
    useExperiment.setState({
      config: resolveNamed(draft),
      slots,
      hidden: hidden.filter((slot) => slots.includes(slot)),
      baseline: slots.find((slot) => slot === baseline),
      linkProblem: undefined,
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const name = ([section, index]: readonly PropertyKey[]): string =>
      section === "runs" && config.runs[index as number] ? `${config.runs[index as number].label}: ` : "";
    return error.problems.map(({ path, message }) => name(path) + message).join(" ");
  }
}

export function freeSlot(): number {
  const { slots } = useExperiment.getState();
  return [...slots.keys()].find((slot) => !slots.includes(slot)) ?? slots.length;
}

/** Adds a run, last unless `at` says where. `method` is an id or a variant's name. Returns the reason if it is refused. */
export function addRun(run: RunInput, at?: number): string | undefined {
  const { slots } = useExperiment.getState();
  const index = at ?? slots.length;
  return edit(({ runs }) => void runs.splice(index, 0, run), slots.toSpliced(index, 0, freeSlot()));
}

export function duplicateRun(index: number): string | undefined {
  const { label: _, ...run } = draftOf(useExperiment.getState().config).runs[index];
  return addRun(run, index + 1);
}

export function removeRun(index: number): string | undefined {
  return edit(({ runs }) => void runs.splice(index, 1), useExperiment.getState().slots.toSpliced(index, 1));
}

export function toggleHidden(slot: number): void {
  useExperiment.setState(({ hidden }) => ({
    hidden: hidden.includes(slot) ? hidden.filter((other) => other !== slot) : [...hidden, slot],
  }));
}
