/** The user's token, and what the server last made of it. */
import { signal } from "@preact/signals";

const KEY = "abut.token";

/** A browser may forbid storage; the token then lasts as long as the page. */
function withStorage<T>(act: (storage: Storage) => T): T | undefined {
  try {
    return act(localStorage);
  } catch {
    return undefined;
  }
}

export const token = signal(withStorage((storage) => storage.getItem(KEY)) ?? "");
/** The server answered 401 to the present token, or to having none. */
export const refused = signal(false);
/** The last request got no answer. */
export const offline = signal(false);

/** An empty token signs out. */
export function setToken(value: string): void {
  withStorage((storage) => (value ? storage.setItem(KEY, value) : storage.removeItem(KEY)));
  token.value = value;
  refused.value = false;
}

/** Signs in from /#token=TOKEN, and takes the token out of the address bar and the history. */
export function takeTokenFromAddress(): void {
  const given = /^#token=([!-~]+)$/.exec(location.hash)?.[1];
  if (given) {
    history.replaceState(null, "", location.pathname);
    setToken(given);
  }
}
