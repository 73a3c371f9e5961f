import type { ReactElement } from "react";
import { formatCount, plural } from "../../common/format.ts";
import { LIMITS } from "../../common/limits.ts";
import type { TextSummary } from "../../training/inputs/describe.ts";
import { Button } from "../kit/Button.tsx";
import { Notice } from "../kit/surfaces.tsx";

interface DatasetNoticesProps {
  summary: TextSummary;
  validation?: TextSummary;
  sequence: number;
  onSequence(sequence: number): void;
}

/** The form has a control for each of these settings, so notes that advise setting them in a config are not shown. */
const CONFIG_ADVICE = /data\.(field chooses|encoding overrides)/;

/** What was left out or replaced in reading, and what does not fit the sequence. */
export function DatasetNotices({ summary, validation, sequence, onSequence }: DatasetNoticesProps): ReactElement {
  const files = validation ? [summary, validation] : [summary];
  const notes = files.flatMap((file) => file.notes).filter((note) => !CONFIG_ADVICE.test(note));
  const examples = files.flatMap((file) => file.examples ?? []);
  const total = (key: "count" | "tooLong"): number => examples.reduce((sum, part) => sum + part[key], 0);
  const longest = Math.max(...examples.map((part) => part.longest));
  const least = (validation ? 1 : 10) * sequence + 1;
  return (
    <>
      {summary.guessed && (
        <Notice tone="warn">The encoding is a guess. If the preview looks garbled, choose another.</Notice>
      )}
      {notes.length > 0 && <Notice>{notes.join("\n")}</Notice>}
      {summary.shift && !validation && <Notice tone="warn">{summary.shift}</Notice>}
      {!summary.examples && files.some((file) => file.tokens < least) && (
        <Notice tone="warn">
          This is too short: a sequence of {sequence} needs {formatCount(least)} tokens{validation && " in each file"}.
          Use a longer text, or shorten the sequence under Training.
        </Notice>
      )}
      {total("tooLong") > 0 && (
        <Notice
          tone="warn"
          actions={
            longest <= LIMITS.sequence && (
              <Button onClick={() => onSequence(longest)}>Set it to {formatCount(longest)}</Button>
            )
          }
        >
          A sequence of {sequence} tokens is too short for {formatCount(total("tooLong"))} of{" "}
          {plural(total("count"), "example")}, which will be left out.
        </Notice>
      )}
    </>
  );
}
