import { trainingCount } from "./dataset.ts";
import type { Example } from "./examples.ts";
import { loadCorpus } from "./load-corpus.ts";
import { TASKS, type TaskId } from "./tasks.ts";

const EXAMPLES: Record<TaskId, (word: string, phonemes: string) => Example> = {
  rhythm: (word, phonemes) => ({ prompt: word, answer: phonemes.replace(/\D/g, "") }),
  spelling: (word, phonemes) => ({ prompt: phonemes, answer: word }),
};

/** The words that validate are those which the base model has seen in neither of its texts. */
export async function loadTask(id: TaskId): Promise<Record<"train" | "validation", Example[]>> {
  const [dictionary, prose] = await Promise.all([loadCorpus("pronunciations"), loadCorpus("moby-dick")]);
  const inProse = new Set(prose.toLowerCase().match(/[a-z]+/g));
  const cut = trainingCount(dictionary.length);
  const parts: Record<"train" | "validation", Example[]> = { train: [], validation: [] };
  for (const { 1: word, 2: phonemes, index } of dictionary.matchAll(/^([a-z]+) (.+)$/gm)) {
    const example = EXAMPLES[id](word, phonemes);
    if (!example.answer || example.prompt.length + example.answer.length + 2 > TASKS[id].sizes.sequence) continue;
    if (index < cut) parts.train.push(example);
    else if (!inProse.has(word)) parts.validation.push(example);
  }
  return parts;
}
