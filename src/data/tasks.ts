export interface TaskInfo {
  name: string;
  description: string;
  /** What an experiment on it takes, unless it names a preset or sizes of its own. Every example fits this sequence. */
  sizes: { steps: number; sequence: number; batch: number };
}

/** The built-in examples, made from the pronouncing dictionary. `loadTask` fetches them. */
export const TASKS = {
  rhythm: {
    name: "Rhythm",
    description: "From a word to the stress of each syllable: abate → 01. It is close to what the base model knows.",
    sizes: { steps: 200, sequence: 20, batch: 16 },
  },
  spelling: {
    name: "Spelling",
    description: "From phonemes to the word: AH0 B EY1 T → abate. It is a new skill for the base model.",
    sizes: { steps: 200, sequence: 32, batch: 10 },
  },
} as const satisfies Record<string, TaskInfo>;

export type TaskId = keyof typeof TASKS;
export const TASK_IDS = Object.keys(TASKS) as [TaskId, ...TaskId[]];
