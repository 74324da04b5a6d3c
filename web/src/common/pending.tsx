import { messageOf } from "../api/client";
import type { Fetched } from "../api/use-fetch";
import { sentence } from "./format";

/** What stands in for something that has not come: "Loading", or why it will not. */
export function Pending({ fetched }: { fetched: Fetched<unknown> }) {
  return fetched.error === undefined ? (
    <p class="empty">Loading…</p>
  ) : (
    <p class="empty" role="alert">
      {sentence(messageOf(fetched.error))} <button onClick={fetched.reload}>Try again</button>
    </p>
  );
}
