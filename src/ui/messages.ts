import { create } from "zustand";
import { messageOf } from "../common/errors.ts";

export interface Message {
  tone: "info" | "warn" | "bad";
  /** A later message with the same title takes this one's place. */
  title: string;
  text?: string;
  /** Opens in a new tab, so that a race goes on. */
  link?: { label: string; href: string };
  action?: { label: string; run(): void };
}

/** What the page has to say, shown above every view until it is dismissed. */
export const useMessages = create<{ messages: Message[] }>(() => ({ messages: [] }));

export function dismiss(title: string): void {
  useMessages.setState(({ messages }) => ({ messages: messages.filter((message) => message.title !== title) }));
}

export function tell(message: Message): void {
  dismiss(message.title);
  useMessages.setState(({ messages }) => ({ messages: [...messages, message] }));
}

/** Does some work, and if it fails says so under `title`, with the reason. */
export async function attempt<T>(title: string, work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    dismiss(title);
    return await work();
  } catch (error) {
    tell({ tone: "bad", title, text: messageOf(error) });
    return undefined;
  }
}
