/** One message at a time, at the foot of the window, until it is dismissed or acted on. */
import { signal } from "@preact/signals";
import { messageOf } from "../api/client";
import { sentence } from "./format";

interface Message {
  text: string;
  action?: { label: string; run: () => void };
}

export const notice = signal<Message | null>(null);

/** Runs what the user asked for, and says so if it fails. */
export function attempt(what: string, work: Promise<unknown>): void {
  work.catch((error: unknown) => {
    notice.value = { text: `Could not ${what}. ${sentence(messageOf(error))}` };
  });
}

export function Notice() {
  const message = notice.value;
  const close = (then?: () => void) => {
    notice.value = null;
    then?.();
  };
  return (
    <div role="alert" class="no-print">
      {message && (
        <div class="notice">
          <span>{message.text}</span>
          {message.action && (
            <button onClick={() => close(message.action?.run)}>{message.action.label}</button>
          )}
          <button onClick={() => close()}>Dismiss</button>
        </div>
      )}
    </div>
  );
}
