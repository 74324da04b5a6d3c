/** Requests to the public API. Paths are relative, so the page works below a proxy's prefix. */
import { offline, refused, token } from "./session";
import type { Problem } from "./types";

export class ApiError extends Error {
  /** `status` is 0 when there was no answer. */
  constructor(
    readonly status: number,
    readonly problem: Problem,
    /** The same request may well succeed in a moment. */
    readonly passing: boolean,
  ) {
    super(problem.detail ?? `The server answered with status ${status}.`);
  }
}

export type Reader<T> = (response: Response) => Promise<T>;

/** The daemon's replies are held to its schemas by its own tests. */
export function readJson<T>(response: Response): Promise<T> {
  return response.json() as Promise<T>;
}

export function readText(response: Response): Promise<string> {
  return response.text();
}

export function readBlob(response: Response): Promise<Blob> {
  return response.blob();
}

function unreachable(): ApiError {
  offline.value = true;
  return new ApiError(0, { detail: "The server cannot be reached." }, true);
}

/** Throws an ApiError, unless the request was aborted or the reply cannot be read. */
export async function request<T>(path: string, read: Reader<T>, init: RequestInit = {}) {
  const sent = token.peek();
  const headers = new Headers(init.headers);
  if (sent) {
    headers.set("Authorization", `Bearer ${sent}`);
  }
  const response = await fetch(`v1/${path}`, { ...init, headers }).catch((error: unknown) => {
    throw init.signal?.aborted ? error : unreachable();
  });
  // A proxy answers with these for a daemon that is down.
  if (response.status === 502 || response.status === 504) {
    throw unreachable();
  }
  offline.value = false;
  if (response.ok) {
    // A body that is cut short gives a TypeError.
    return read(response).catch((error: unknown) => {
      throw error instanceof TypeError ? unreachable() : error;
    });
  }
  if (response.status === 401 && sent === token.peek()) {
    refused.value = true;
  }
  const problem = await readJson<Problem>(response).catch(() => ({}));
  const passing = response.status === 503 || response.headers.has("Retry-After");
  throw new ApiError(response.status, problem, passing);
}

export function post<T>(path: string, body: string, init: RequestInit = {}): Promise<T> {
  const headers = new Headers(init.headers);
  headers.set("Content-Type", "application/json");
  return request(path, readJson<T>, { ...init, method: "POST", body, headers });
}

export function cancelJob(id: string): Promise<unknown> {
  return request(`jobs/${id}/cancel`, readText, { method: "POST" });
}

export function deleteJob(id: string): Promise<unknown> {
  return request(`jobs/${id}`, readText, { method: "DELETE" });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
