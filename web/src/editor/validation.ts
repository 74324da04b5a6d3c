/** Has the server check the draft as it is typed. The server alone knows what a valid job is. */
import { useEffect, useMemo, useState } from "preact/hooks";
import { ApiError, messageOf, post } from "../api/client";
import { offline } from "../api/session";
import type { Fault } from "../api/types";
import { type Draft, jobText } from "./draft";
import { locate, type Parsed, type Span } from "./job-text";

export type PlacedFault = Fault & Span;

export interface Validation {
  /** False while the faults are those of an earlier text. */
  current: boolean;
  faults: PlacedFault[];
  warnings: string[];
  /** Why the job could not be checked. */
  unchecked?: string;
}

type Answer = Omit<Validation, "current"> & Pick<Draft, "text" | "files">;

function placeFaults(text: string, { problem, message }: ApiError): PlacedFault[] {
  if (!problem.errors) {
    const lines = text.split("\n", (problem.line ?? 1) - 1);
    const from = Math.min(lines.join("").length + lines.length, text.length);
    return [{ pointer: "", detail: message, from, to: from }];
  }
  const spans = locate(
    text,
    problem.errors.map(({ pointer }) => pointer),
  );
  return problem.errors.map((fault, index) => ({ ...fault, ...spans[index] }));
}

async function check(source: Pick<Draft, "text" | "files">, signal: AbortSignal): Promise<Answer> {
  const clean = { ...source, faults: [], warnings: [] };
  try {
    const reply = await post<{ warnings: string[] }>("validate", jobText(source), { signal });
    return { ...clean, warnings: reply.warnings };
  } catch (error) {
    return error instanceof ApiError && [400, 413, 422].includes(error.status)
      ? { ...clean, faults: placeFaults(source.text, error) }
      : { ...clean, unchecked: messageOf(error) };
  }
}

export function attachedBytes(files: Draft["files"]): number {
  return Object.values(files)
    .flatMap((file) => Object.values(file ?? {}))
    .reduce((sum, content) => sum + content.length, 0);
}

export function useValidation({ text, files }: Draft, { mistake }: Parsed): Validation {
  const [answer, setAnswer] = useState<Answer>();
  const away = offline.value;
  useEffect(() => {
    if (mistake || away) {
      return;
    }
    const abort = new AbortController();
    // Every check sends the files again, so large ones wait for a longer pause.
    const pause = Math.min(250 + attachedBytes(files) / 10_000, 3000);
    const timer = setTimeout(() => {
      void check({ text, files }, abort.signal).then(
        (got) => abort.signal.aborted || setAnswer(got),
      );
    }, pause);
    return () => {
      clearTimeout(timer);
      abort.abort();
    };
  }, [text, files, mistake, away]);
  return useMemo(() => {
    if (mistake) {
      return { current: true, faults: [{ pointer: "", ...mistake }], warnings: [] };
    }
    if (away) {
      return { current: true, faults: [], warnings: [], unchecked: "The server is away." };
    }
    const current = answer?.text === text && answer.files === files;
    return { faults: [], warnings: [], ...answer, current };
  }, [answer, text, files, mistake, away]);
}
