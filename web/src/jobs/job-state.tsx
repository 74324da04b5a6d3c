/** A job's state and what can be done with it, for its page and for its row in the list. */
import { useState } from "preact/hooks";
import { cancelJob, deleteJob, readText, request } from "../api/client";
import { type Entry, isLive } from "../api/types";
import { attempt } from "../common/notice";
import { draftFromJson, openDraft } from "../editor/draft";

const PHASES: Partial<Record<string, string>> = {
  mesh: "meshing",
  solve: "solving",
  estimate: "estimating the error",
};

export function jobTitle({ name }: Entry): string {
  return name || "Untitled job";
}

export function describeProgress({ state, progress, held }: Entry): string {
  if (state === "queued") {
    return held ?? "Waiting for a free worker";
  }
  return `Step ${progress.step}: ${PHASES[progress.phase] ?? progress.phase}`;
}

export function StateBadge({ job }: { job: Entry }) {
  return job.summary?.suspect ? (
    <span class="badge suspect" title="Solved, but its numbers should not be used">
      suspect
    </span>
  ) : (
    <span class={`badge ${job.state}`}>{job.state}</span>
  );
}

async function editAgain(id: string): Promise<void> {
  openDraft(draftFromJson(await request(`jobs/${id}/input`, readText)));
}

interface ActionProps {
  job: Entry;
  editLabel: string;
  onCancelled: () => void;
  onDeleted: () => void;
}

export function JobActions({ job, editLabel, onCancelled, onDeleted }: ActionProps) {
  const [asking, setAsking] = useState(false);
  const remove = () => attempt("delete the job", deleteJob(job.id).then(onDeleted));
  const cancel = () => attempt("cancel the job", cancelJob(job.id).then(onCancelled));
  // The last button stays in place, so that the keyboard's focus is never lost.
  return (
    <>
      {asking ? (
        <button class="danger" onClick={remove}>
          Delete for good
        </button>
      ) : (
        <button onClick={() => attempt("open the job", editAgain(job.id))}>{editLabel}</button>
      )}
      {isLive(job) && !asking ? (
        <button onClick={cancel}>Cancel</button>
      ) : (
        <button onClick={() => setAsking(!asking)}>{asking ? "Keep" : "Delete"}</button>
      )}
    </>
  );
}
