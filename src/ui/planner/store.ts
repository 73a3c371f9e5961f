import { create } from "zustand";
import { InputError } from "../../common/errors.ts";
import type { Config, RunInput } from "../../experiment/config/config.ts";
import { PRESETS, type PresetName } from "../../experiment/config/presets.ts";
import { type Draft, draftOf, resolveNamed } from "../state/drafts.ts";

const OPENING_RUNS: RunInput[] = [
  { method: "adamw" },
  { method: "adamw", precision: { state: "fp8" } },
  ...["adafactor", "muon", "galore", "lora", "badam"].map((method) => ({ method })),
];

/** The planner has an experiment of its own: its sizes are far beyond what the race could train. */
interface PlannerState {
  config: Config;
  gibibytes: number;
  counting: "memory" | "twoBytes";
  workspace: boolean;
}

export const usePlanner = create<PlannerState>(() => ({
  config: resolveNamed({ runs: OPENING_RUNS }, "llama-1b"),
  gibibytes: 16,
  counting: "memory",
  workspace: true,
}));

/** Changes the planned experiment, or returns why the change was refused. */
export function editPlan(change: (draft: Draft) => void): string | undefined {
  const draft = draftOf(usePlanner.getState().config);
  try {
    change(draft);
    usePlanner.setState({ config: resolveNamed(draft) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map(({ message }) => message).join(" ");
  }
}

export function choosePreset(preset: PresetName): string | undefined {
  const { description: _, steps, sequence, batch, ...model } = PRESETS[preset];
  return editPlan((draft) => {
    Object.assign(draft, { preset, model });
    Object.assign(draft.training, { steps, sequence, batch });
  });
}
