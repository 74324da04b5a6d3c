/** One job: its verdict first, then the pictures, the figures and the files. */
import { useState } from "preact/hooks";
import { readJson } from "../api/client";
import { isLive, type Result, type Status } from "../api/types";
import { useFetch } from "../api/use-fetch";
import { formatDate } from "../common/format";
import { useTitle } from "../common/hooks";
import { asNumber, asText, type JsonObject } from "../common/json";
import { Pending } from "../common/pending";
import { MODELS } from "../editor/forms";
import { JobActions, jobTitle, StateBadge } from "../jobs/job-state";
import { readView } from "../view/view-file";
import { ContactChart } from "./contact-chart";
import { Convergence } from "./convergence";
import { Downloads } from "./downloads";
import { MeshCard } from "./mesh-card";
import { ResultTables, StepsTable } from "./tables";
import { Verdict } from "./verdict";

function pollDelay(status: Status): number | null {
  return isLive(status) ? 400 : null;
}

/** Until there is a result, only the job itself knows its target. */
async function readTarget(response: Response): Promise<number | undefined> {
  const { target_accuracy: target } = await readJson<JsonObject>(response);
  return asNumber(target) ?? asNumber(parseFloat(asText(target)) / 100);
}

function Heading({
  status,
  result,
  reload,
}: {
  status: Status;
  result?: Result;
  reload: () => void;
}) {
  return (
    <div class="heading">
      <div class="row wrap">
        <h1>{jobTitle(status)}</h1>
        <StateBadge job={status} />
        <span class="muted">
          {[result && MODELS[result.model], status.owner, formatDate(status.created)]
            .filter(Boolean)
            .join(" · ")}
        </span>
      </div>
      <div class="row no-print">
        <button onClick={() => print()}>Print</button>
        <JobActions
          job={status}
          editLabel="Edit and run again"
          onCancelled={reload}
          onDeleted={() => (location.hash = "#/jobs")}
        />
      </div>
    </div>
  );
}

function Job({ status, reload }: { status: Status; reload: () => void }) {
  const { id, steps } = status;
  const solved = status.state === "succeeded";
  const [chosen, choose] = useState<number | null>(null);
  // A job that is run again after a restart loses its steps for a while.
  const step = Math.min(chosen ?? Infinity, steps.length - 1);
  const fetched = useFetch(solved ? `jobs/${id}/result` : null, readJson<Result>);
  const target = useFetch(!solved && step >= 0 ? `jobs/${id}/input` : null, readTarget).value;
  const view = useFetch(step >= 0 ? `jobs/${id}/steps/${step}/view.bin` : null, readView);
  const [result, shown] = [fetched.value, view.value];
  useTitle(jobTitle(status));
  return (
    <div class="page result">
      <div class={step >= 0 ? "first-screen full" : "first-screen"}>
        <Heading status={status} result={result} reload={reload} />
        {fetched.error ? (
          <Pending fetched={fetched} />
        ) : (
          <Verdict status={status} result={result} />
        )}
        {step >= 0 && <MeshCard status={status} step={step} view={view} choose={choose} />}
      </div>
      <div class="cards">
        {shown?.header.contacts.map((name, index) => (
          <ContactChart key={name} view={shown} index={index} />
        ))}
        {step >= 0 && (
          <Convergence steps={result?.steps ?? steps} target={result?.target_accuracy ?? target} />
        )}
        {result && <ResultTables result={result} />}
        <StepsTable steps={result?.steps ?? steps} />
        <Downloads status={status} step={step} />
      </div>
      <footer class="muted">
        Job {id}
        {result &&
          ` · Abut ${result.version} · estimator ${result.error.estimator} · in the job’s own units`}
      </footer>
    </div>
  );
}

export function JobPage({ id }: { id: string }) {
  const status = useFetch(`jobs/${id}`, readJson<Status>, pollDelay);
  return status.value ? (
    <Job status={status.value} reload={status.reload} />
  ) : (
    <Pending fetched={status} />
  );
}
