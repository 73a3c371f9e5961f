import { InputError, quote } from "../../common/errors.ts";
import { formatCount, plural } from "../../common/format.ts";
import type { Example } from "../examples.ts";
import { hashOf } from "../hash.ts";
import { describeInvisible } from "./invisible.ts";
import { requireField, surveyFields } from "./records/field-names.ts";
import type { Records } from "./records/fields.ts";
import { readValues } from "./records/values.ts";
import { aboutFile, openSource } from "./source.ts";

export interface ExampleFileOptions {
  /** Several fields are joined by line breaks, without those that are empty. */
  prompt: string | string[];
  answer: string;
  encoding?: string;
}

export interface ExampleFile {
  examples: Example[];
  /** Of the examples and not of the file, so that it is the same however the file was saved. */
  hash: string;
  /** What was guessed, left out or replaced, a sentence or two each. */
  notes: string[];
  encoding: string;
  guessed: boolean;
}

/** The prompts and answers in a user's file of records. Every error and note starts with the file's name. */
export function readExampleFile(file: Blob, name: string, options: ExampleFileOptions): Promise<ExampleFile> {
  return aboutFile(file, name, async (bytes) => {
    const wanted = [options.answer, options.prompt].flat();
    const { content, encoding, guessed, notes } = await openSource(bytes, name, wanted, options.encoding);
    // With fields named, a file is always read as records.
    const records = content as Records;
    const sizes = surveyFields(records, wanted);
    const fields = wanted.map((field) => requireField(records, sizes, field));

    const examples: ExampleFile["examples"] = [];
    const lacking = { answer: 0, prompt: 0 };
    const valueNotes = readValues(records, fields, { trim: true }, ([answer, ...parts]) => {
      const prompt = parts.filter(Boolean).join("\n");
      if (answer && prompt) examples.push({ prompt, answer });
      else lacking[answer ? "prompt" : "answer"]++;
    });
    if (examples.length === 0) {
      const prompts = fields.slice(1).map(quote).join(" or ");
      throw new InputError(`No record has both a prompt in ${prompts} and an answer in ${quote(fields[0])}.`);
    }
    const total = plural(examples.length + lacking.answer + lacking.prompt, "row");
    const leftOut = Object.entries(lacking)
      .filter(([, count]) => count > 0)
      .map(([part, count]) => `Left out ${formatCount(count)} of ${total}, with no ${part}.`);
    const pairs = JSON.stringify(examples.map(({ prompt, answer }) => [prompt, answer]));
    const hash = await hashOf(pairs);
    return {
      examples,
      hash,
      notes: [...notes, ...valueNotes, ...leftOut, ...describeInvisible(pairs)],
      encoding,
      guessed,
    };
  });
}
