import { InputError, quote } from "../../common/errors.ts";
import { loadShippedModel } from "../../data/load-shipped-model.ts";
import { type ModelFolder, readFolder, type TrainedModel, withCharacters } from "../../data/model-files/folder.ts";
import { unknownCharacters } from "../../data/tokens.ts";
import type { Config } from "../../experiment/config/config.ts";
import { summarizeModel } from "./describe.ts";

/** The starting model, grown by whatever characters of the texts it lacks. */
export async function readStart(
  config: Config,
  given: ModelFolder | undefined,
  texts: string[],
  notices: string[],
): Promise<TrainedModel> {
  const start = config.start as NonNullable<Config["start"]>;
  const folder = start.model ? await loadShippedModel(start.model) : given;
  if (!folder)
    throw new InputError(`This experiment starts from the model ${quote(start.folder)}. Choose that folder.`);
  const model = await readFolder(folder, start.hash);
  const { hash, model: sizes, tokens, maxSequence } = summarizeModel(model);
  if (start.hash && start.hash !== hash) {
    throw new InputError(
      `${quote(start.folder ?? start.model)} is not the model that this experiment was made with. ` +
        "Choose the original folder, or remove start.hash to start from this one.",
    );
  }
  start.hash = hash;
  notices.push(...model.notes);
  const refuse = (path: string[], message: string): InputError => new InputError([{ path, message }]);
  if (Object.entries(sizes).some(([key, value]) => config.model[key as keyof typeof sizes] !== value)) {
    throw refuse(["model"], `It must be that of the starting folder: ${JSON.stringify(sizes)}.`);
  }
  if (config.data.tokens !== tokens) throw refuse(["data", "tokens"], `The starting model needs "${tokens}".`);
  if (maxSequence && config.training.sequence > maxSequence) {
    throw refuse(["training", "sequence"], `The starting model takes at most ${maxSequence}.`);
  }
  const added = unknownCharacters(model.tokenizer, ...texts);
  if (added.length > 0)
    notices.push(
      `Added to the starting model's alphabet, untrained: ${quote(added.join(""))}. They are learned only if the outer weights train, and so not while those are frozen.`,
    );
  const grown = withCharacters(model, added);
  return { ...grown, shape: { ...grown.shape, positions: Math.max(grown.shape.positions, config.training.sequence) } };
}
