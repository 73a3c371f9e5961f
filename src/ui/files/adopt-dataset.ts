import type { DataConfig } from "../../experiment/config/config.ts";
import type { RaceInputs } from "../../training/inputs/race-inputs.ts";
import { closeDialog } from "../state/dialogs.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { inputsFor, keepInputs } from "../state/inputs.ts";
import { HOME, showView } from "../state/navigation.ts";
import { client } from "../state/race.ts";

/** What an experiment says of its files, and which of them it does not have. */
export interface AwaitedFiles {
  data: DataConfig;
  text: boolean;
  validation: boolean;
}

export function awaitedFiles(): AwaitedFiles | undefined {
  const { config } = useExperiment.getState();
  const { data } = config;
  const held = inputsFor(config);
  const [text, validation] = [Boolean(data.file && !held.text), Boolean(data.validationFile && !held.validation)];
  return text || validation ? { data, text, validation } : undefined;
}

/** Makes the files the experiment's data and closes the dialog, or gives the reason why not. */
export function adopt(data: DataConfig, files: Pick<RaceInputs, "text" | "validation">): string | undefined {
  keepInputs({ data }, files);
  const refusal = edit((draft) => void Object.assign(draft, { data }));
  if (!refusal) {
    closeDialog();
    showView(HOME);
  }
  return refusal;
}

/** How to adopt a file that, read as the experiment says, is one that it waits for. Then there is nothing to ask. */
export async function matchAwaited(
  file: File,
  { data, text, validation }: AwaitedFiles,
): Promise<(() => void) | undefined> {
  const hashAs = async (name = "", hash?: string): Promise<string | undefined> =>
    (
      await client()
        .describeText(file, name, { ...data, hash })
        .catch(() => undefined)
    )?.hash;
  if (text && data.hash && (await hashAs(data.file, data.hash)) === data.hash) return () => adopt(data, { text: file });
  // A config that was written by hand has no hash, so the file is known by its name.
  const named = data.validationFile?.split(/[\\/]/).at(-1) === file.name;
  if (!validation || !(data.validationHash || named)) return undefined;
  const validationHash = await hashAs(data.validationFile, data.validationHash);
  if (!validationHash || validationHash !== (data.validationHash ?? validationHash)) return undefined;
  return () => adopt({ ...data, validationHash }, { validation: file });
}
