import { messageOf } from "../common/errors.ts";
export const EXIT = { failed: 1, badInput: 2, interrupted: 130 } as const;

/** Work that could not be done, though the input was sound. Its message is complete. */
export class Failure extends Error {
  override readonly name = "Failure";
}

/** Playwright's messages go on for a page of logs. */
export function firstLine(error: unknown): string {
  return messageOf(error)
    .split("\n")[0]
    .replace(/^\w+\.\w+: (Error: )?/, "");
}
