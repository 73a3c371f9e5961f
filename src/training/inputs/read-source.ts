import { InputError, quote } from "../../common/errors.ts";
import { CORPORA } from "../../data/corpora.ts";
import { trainingCount } from "../../data/dataset.ts";
import { type Example, examplesText } from "../../data/examples.ts";
import { loadCorpus } from "../../data/load-corpus.ts";
import { loadTask } from "../../data/load-task.ts";
import { readExampleFile } from "../../data/text/example-file.ts";
import { type RecordsRead, readTextFile, type TextFile } from "../../data/text/text-file.ts";
import { describeValidationShift } from "../../data/validation-shift.ts";
import type { DataConfig } from "../../experiment/config/config.ts";
import type { RaceInputs } from "./race-inputs.ts";

/** An experiment's data before it is tokens. A text without `validation` gives up its last tenth. */
export type Source =
  | {
      kind: "text";
      text: string;
      validation?: string;
      spareCharacters?: string;
      encoding?: string;
      records?: RecordsRead;
    }
  | { kind: "examples"; train: Example[]; validation: Example[] };

/** One of the two files that `data` can name: the keys of its name and of its hash, and its bytes. */
interface NamedFile {
  name: string;
  hashKey: "hash" | "validationHash";
  blob: Blob;
}

/** Texts that between them hold every character that a source needs a token for. */
export function charactersOf(source: Source): string[] {
  if (source.kind === "examples") return [examplesText(source.train), examplesText(source.validation)];
  return [source.text, source.validation ?? "", source.spareCharacters ?? ""];
}

/** Reads what `data` names, and writes the hashes of its files into it. */
export async function readSource(data: DataConfig, inputs: RaceInputs, notices: string[]): Promise<Source> {
  if (data.task) return { kind: "examples", ...(await loadTask(data.task)) };
  if (!data.file) {
    const corpus = data.corpus ?? "moby-dick";
    return { kind: "text", text: await loadCorpus(corpus), spareCharacters: CORPORA[corpus].alphabet };
  }
  const main = named(data.file, "hash", inputs.text);
  const held = data.validationFile ? named(data.validationFile, "validationHash", inputs.validation) : undefined;
  const { prompt, answer, encoding } = data;
  if (prompt && answer) {
    const read = async (source: NamedFile): Promise<Example[]> => {
      const file = await readExampleFile(source.blob, source.name, { prompt, answer, encoding });
      pin(data, source, file.hash);
      notices.push(...file.notes);
      return file.examples;
    };
    const all = await read(main);
    if (held) return { kind: "examples", train: all, validation: await read(held) };
    const cut = trainingCount(all.length);
    return { kind: "examples", train: all.slice(0, cut), validation: all.slice(cut) };
  }
  const { text, records, encoding: readAs } = await readText(data, main, notices);
  const shift = held ? undefined : describeValidationShift(text);
  if (shift) notices.push(`${main.name}: ${shift}`);
  return {
    kind: "text",
    text,
    validation: held && (await readText(data, held, notices)).text,
    encoding: readAs,
    records,
  };
}

function named(name: string, hashKey: NamedFile["hashKey"], blob: Blob | undefined): NamedFile {
  if (blob) return { name, hashKey, blob };
  throw new InputError(
    `This experiment ${hashKey === "hash" ? "trains" : "validates"} on ${quote(name)}. Choose that file.`,
  );
}

function pin(data: DataConfig, { name, hashKey }: NamedFile, hash: string): void {
  if (data[hashKey] && data[hashKey] !== hash) {
    throw new InputError(
      `${quote(name)} is not the text that this experiment was made with. ` +
        `Choose the original file, or remove data.${hashKey} to use this one.`,
    );
  }
  data[hashKey] = hash;
}

async function readText(data: DataConfig, source: NamedFile, notices: string[]): Promise<TextFile> {
  const file = await readTextFile(source.blob, source.name, { ...data, hash: data[source.hashKey] });
  pin(data, source, file.hash);
  notices.push(...file.notes);
  return file;
}
