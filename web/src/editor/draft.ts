/** The job being edited. It is saved in the browser at every change, so nothing can lose it. */
import { signal } from "@preact/signals";
import { getMany, set } from "idb-keyval";
import { asObject, isObject } from "../common/json";
import { notice } from "../common/notice";
import { formatJob, parseJob, setField } from "./job-text";

export type Attachment = { text: string } | { base64: string };
export type Attachments = Partial<Record<string, Attachment>>;

/** The job's `files` are held apart: they would bury its text. */
export interface Draft {
  text: string;
  files: Attachments;
  /** It has changes that exist nowhere else. */
  unsent: boolean;
}

export const draft = signal<Draft | null>(null);

let warned = false;

function store(key: string, value: unknown): void {
  // The call throws at once in a browser that has no IndexedDB.
  Promise.resolve()
    .then(() => set(key, value))
    .catch(() => {
      if (!warned) {
        notice.value = { text: "This browser will not store the draft. Save it before you leave." };
      }
      warned = true;
    });
}

export function setDraft(next: Draft): void {
  if (next.files !== draft.peek()?.files) {
    store("abut.files", next.files);
  }
  store("abut.draft", { text: next.text, unsent: next.unsent });
  draft.value = next;
}

export function editDraft(changes: Partial<Draft>): void {
  setDraft({ text: "", files: {}, ...draft.peek(), unsent: true, ...changes });
}

export async function restoreDraft(): Promise<void> {
  try {
    const [saved, files] = await getMany<unknown>(["abut.draft", "abut.files"]);
    if (isObject(saved) && typeof saved.text === "string") {
      const unsent = saved.unsent === true;
      draft.value = { text: saved.text, files: asObject(files) as Attachments, unsent };
    }
  } catch {
    // There is nothing to restore; store() says so at the first edit.
  }
}

/** Keeps the text as its author wrote it. */
export function draftFromText(text: string): Draft {
  const files = parseJob(text).job?.files;
  return isObject(files)
    ? { text: setField(text, ["files"], undefined), files: files as Attachments, unsent: false }
    : { text, files: {}, unsent: false };
}

/** For what the server sends, which may all be on one line. */
export function draftFromJson(json: string): Draft {
  const { files, ...job } = asObject(JSON.parse(json));
  return { text: formatJob(job), files: asObject(files) as Attachments, unsent: false };
}

/** Goes to the editor with another job, and offers to bring back any work that this displaces. */
export function openDraft(next: Draft): void {
  const earlier = draft.peek();
  setDraft(next);
  notice.value = earlier?.unsent
    ? {
        text: "This replaced a draft that you had not solved.",
        action: { label: "Bring it back", run: () => openDraft(earlier) },
      }
    : null;
  location.hash = "#/edit";
}

/** What is posted or saved. The files go last, so that the server's line numbers hold. */
export function jobText({ text, files }: Pick<Draft, "text" | "files">): string {
  const { job } = parseJob(text);
  return job && Object.keys(files).length > 0
    ? setField(text, ["files"], { ...files, ...asObject(job.files) })
    : text;
}
