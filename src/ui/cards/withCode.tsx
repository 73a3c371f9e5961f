import type { ReactNode } from "react";

/** Our texts put the names of options between backticks. */
export function withCode(text: string): ReactNode[] {
  // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a fixed text never move
  return text.split("`").map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part));
}
