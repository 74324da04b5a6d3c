/** The list of jobs, kept up to date. */
import { useState } from "preact/hooks";
import { readJson } from "../api/client";
import { type Entry, isLive, JOB_STATES, type JobList, type User } from "../api/types";
import { useFetch } from "../api/use-fetch";
import { formatDate, formatPercent, formatSeconds, roundedUp } from "../common/format";
import { useSettled, useTitle } from "../common/hooks";
import { Pending } from "../common/pending";
import { TextInput } from "../common/text-input";
import { describeProgress, JobActions, jobTitle, StateBadge } from "./job-state";

interface Filter {
  state: string;
  label: string;
  owner: string;
}

function pollDelay({ jobs }: JobList): number {
  return jobs.some(isLive) ? 700 : 2000;
}

function Outcome({ job }: { job: Entry }) {
  const { summary } = job;
  if (isLive(job)) {
    return (
      <>
        {job.state === "running" && (
          <progress value={job.progress.fraction} aria-label="Progress" />
        )}
        <span class="muted">{describeProgress(job)}</span>
      </>
    );
  }
  if (typeof summary?.relative_error !== "number") {
    return <span class="muted">{job.error?.code.replaceAll("_", " ")}</span>;
  }
  return (
    <>
      <strong>
        {formatPercent(
          summary.guaranteed ? roundedUp(summary.relative_error) : summary.relative_error,
        )}
      </strong>{" "}
      <span class="muted">{summary.guaranteed ? "guaranteed" : "estimated"}</span>
      {summary.target_met === false && <span class="badge missed">target missed</span>}
    </>
  );
}

function Row({ job, reload }: { job: Entry; reload: () => void }) {
  const { started, finished } = job;
  return (
    <tr data-job={job.id}>
      <th scope="row">
        <a href={`#/jobs/${job.id}`}>{jobTitle(job)}</a>
        {Object.entries(job.labels).map(([key, value]) => (
          <span key={key} class="tag">{`${key}=${value}`}</span>
        ))}
      </th>
      <td>
        <StateBadge job={job} />
      </td>
      <td class="outcome">
        <Outcome job={job} />
      </td>
      <td>{job.owner}</td>
      <td>{formatDate(job.created)}</td>
      <td class="number">
        {started && finished && formatSeconds((Date.parse(finished) - Date.parse(started)) / 1000)}
      </td>
      <td class="actions no-print">
        <JobActions job={job} editLabel="Edit" onCancelled={reload} onDeleted={reload} />
      </td>
    </tr>
  );
}

function Filters(props: { filter: Filter; admin: boolean; change: (to: Filter) => void }) {
  const { filter, change } = props;
  return (
    <div class="row filters no-print">
      <label class="inline">
        State
        <select
          id="filter-state"
          value={filter.state}
          onChange={(event) => change({ ...filter, state: event.currentTarget.value })}
        >
          <option value="">any</option>
          {JOB_STATES.map((state) => (
            <option key={state}>{state}</option>
          ))}
        </select>
      </label>
      <label class="inline">
        Label
        <TextInput
          id="filter-label"
          placeholder="key or key=value"
          value={filter.label}
          onText={(label) => change({ ...filter, label })}
        />
      </label>
      {props.admin && (
        <label class="inline">
          Owner
          <TextInput
            id="filter-owner"
            placeholder="anyone"
            value={filter.owner}
            onText={(owner) => change({ ...filter, owner })}
          />
        </label>
      )}
    </div>
  );
}

function Table({ jobs, reload }: { jobs: Entry[]; reload: () => void }) {
  return (
    <table class="jobs">
      <thead>
        <tr>
          {["Job", "State", "Accuracy ε", "Owner", "Submitted"].map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
          <th class="number">Time</th>
          <th class="no-print" aria-label="Actions" />
        </tr>
      </thead>
      <tbody>
        {jobs.map((job) => (
          <Row key={job.id} job={job} reload={reload} />
        ))}
      </tbody>
    </table>
  );
}

export function JobsPage({ user }: { user: User }) {
  useTitle("Jobs");
  const [filter, setFilter] = useState<Filter>({ state: "", label: "", owner: "" });
  /** The `after` of each page that the user has turned to. */
  const [pages, setPages] = useState<string[]>([]);
  const terms = Object.entries({ ...filter, after: pages.at(-1) ?? "" }).filter(([, term]) => term);
  const query = useSettled(new URLSearchParams(terms).toString().replaceAll("+", "%20"), 150);
  const list = useFetch(`jobs?${query}`, readJson<JobList>, pollDelay);
  const next = list.value?.next;
  const change = (to: Filter) => {
    setFilter(to);
    setPages([]);
  };
  return (
    <div class="page">
      <div class="heading">
        <h1>Jobs</h1>
        <Filters filter={filter} admin={user.admin} change={change} />
      </div>
      <div class="card scroll">
        {!list.value && <Pending fetched={list} />}
        {list.value && list.value.jobs.length > 0 && (
          <Table jobs={list.value.jobs} reload={list.reload} />
        )}
        {list.value?.jobs.length === 0 && (
          <p class="empty">
            {query ? "No job matches." : <a href="#/">No jobs yet. Start from an example.</a>}
          </p>
        )}
      </div>
      <div class="row no-print">
        {pages.length > 0 && <button onClick={() => setPages(pages.slice(0, -1))}>Newer</button>}
        {next && next !== pages.at(-1) && (
          <button onClick={() => setPages([...pages, next])}>Older</button>
        )}
      </div>
    </div>
  );
}
