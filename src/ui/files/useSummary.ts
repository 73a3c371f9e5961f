import { useEffect, useState } from "react";
import { messageOf } from "../../common/errors.ts";
import type { TextOptions, TextSummary } from "../../training/inputs/describe.ts";
import { client } from "../state/race.ts";

export interface Outcome {
  /** While `busy`, these two are still those of the settings before. */
  summary?: TextSummary;
  problem?: string;
  busy: boolean;
}

/** How the worker reads a file with these settings. With no file, nothing is read. */
export function useSummary(file: File | undefined, options: TextOptions): Outcome {
  const key = JSON.stringify(options);
  const [read, setRead] = useState<{ file: File; key: string; summary?: TextSummary; problem?: string }>();
  useEffect(() => {
    if (!file) return;
    let wanted = true;
    client()
      .describeText(file, file.name, JSON.parse(key))
      .then(
        (summary) => wanted && setRead({ file, key, summary }),
        (error) => wanted && setRead({ file, key, problem: messageOf(error) }),
      );
    return () => {
      wanted = false;
    };
  }, [file, key]);
  if (!file || read?.file !== file) return { busy: file !== undefined };
  return { summary: read.summary, problem: read.problem, busy: read.key !== key };
}
