import { useEffect, useState } from "preact/hooks";
import { ApiError, type Reader, request } from "./client";
import { token } from "./session";

export const RETRY_MILLISECONDS = 1000;

export interface Fetched<T> {
  /** The last that came. While `loading`, it is that of an earlier path. */
  value?: T;
  error?: unknown;
  loading: boolean;
  reload: () => void;
}

/**
 * GETs a path, unless it is null, and tries again for as long as the server is away. `again` gives
 * the milliseconds until the next poll, or null. Pass the same functions on every render.
 */
export function useFetch<T>(
  path: string | null,
  read: Reader<T>,
  again?: (value: T) => number | null,
): Fetched<T> {
  const [last, setLast] = useState<{ path?: string; value?: T; error?: unknown }>({});
  const [reloads, setReloads] = useState(0);
  const user = token.value;
  useEffect(() => {
    if (path === null) {
      return;
    }
    const abort = new AbortController();
    let timer = 0;
    const later = (delay: number | null) => {
      if (delay !== null) {
        timer = window.setTimeout(() => void load(), document.hidden ? 5 * delay : delay);
      }
    };
    const load = async () => {
      try {
        const value = await request(path, read, { signal: abort.signal });
        abort.signal.throwIfAborted();
        setLast({ path, value });
        later(again?.(value) ?? null);
      } catch (error) {
        if (abort.signal.aborted) {
          return;
        }
        if (error instanceof ApiError && error.passing) {
          later(RETRY_MILLISECONDS);
        } else {
          setLast({ path, error });
        }
      }
    };
    void load();
    return () => {
      abort.abort();
      clearTimeout(timer);
    };
  }, [path, read, again, reloads, user]);
  return {
    value: last.value,
    error: last.path === path ? last.error : undefined,
    loading: path !== null && last.path !== path,
    reload: () => setReloads((count) => count + 1),
  };
}
