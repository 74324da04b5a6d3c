/** Forms, JSON and drawing side by side, all showing the one draft. */
import type { JSONPath } from "jsonc-parser";
import { useMemo, useRef, useState } from "preact/hooks";
import { post } from "../api/client";
import type { Status } from "../api/types";
import { formatBytes, plural, sentence } from "../common/format";
import { useSettled, useTitle } from "../common/hooks";
import { asText, type JsonObject } from "../common/json";
import { attempt } from "../common/notice";
import { fileStem, saveFile } from "../common/save";
import { Drawing } from "../sketch/drawing";
import { type Attachments, type Draft, draft as liveDraft, editDraft, jobText } from "./draft";
import { OpenButton } from "./drop-zone";
import { Forms, MODELS } from "./forms";
import { parseJob, setField, type Span } from "./job-text";
import { JsonEditor } from "./json-editor";
import { attachedBytes, useValidation, type Validation } from "./validation";

/** A post that got no answer may have arrived. Sent again under the same key, it is one job. */
let unanswered: { body: string; key: string } | undefined;

async function solve(draft: Draft): Promise<void> {
  const body = jobText(draft);
  if (unanswered?.body !== body) {
    unanswered = { body, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  }
  const status = await post<Status>("jobs", body, {
    headers: { "Idempotency-Key": unanswered.key },
  });
  unanswered = undefined;
  editDraft({ unsent: liveDraft.value !== draft });
  location.hash = `#/jobs/${status.id}`;
}

function summaryOf({ current, faults, unchecked }: Validation): [string, string] {
  if (!current) {
    return ["", "Checking…"];
  }
  if (unchecked) {
    return ["warn", `Not checked. ${sentence(unchecked)}`];
  }
  return faults.length > 0
    ? ["bad", plural(faults.length, "problem")]
    : ["good", "The job is valid"];
}

function Problems(props: { validation: Validation; text: string; reveal: (at: Span) => void }) {
  const { validation, text, reveal } = props;
  const [tone, summary] = summaryOf(validation);
  return (
    <div id="problems">
      <p class={`tone ${tone}`} role="status">
        {summary}
      </p>
      <ul>
        {validation.faults.map(({ pointer, detail, from, to }) => (
          <li>
            <button disabled={!validation.current} onClick={() => reveal({ from, to })}>
              <code>{pointer || `Line ${text.slice(0, from).split("\n").length}`}</code>{" "}
              {sentence(detail)}
            </button>
          </li>
        ))}
        {validation.warnings.map((warning) => (
          <li class="warning">{sentence(warning)}</li>
        ))}
      </ul>
    </div>
  );
}

function Files({ files }: { files: Attachments }) {
  const entries = Object.entries(files);
  const remove = (name: string) =>
    editDraft({ files: Object.fromEntries(entries.filter(([other]) => other !== name)) });
  return entries.length === 0 ? null : (
    <fieldset id="files">
      <legend>Files</legend>
      {entries.map(([name, file]) => (
        <div key={name} class="attachment">
          <span>
            {name} <span class="muted">{formatBytes(attachedBytes({ file }))}</span>
          </span>
          <button aria-label={`Remove ${name}`} onClick={() => remove(name)}>
            Remove
          </button>
        </div>
      ))}
    </fieldset>
  );
}

/** While the JSON is broken, the forms and the drawing show the last job that was whole. */
function useLastWhole(job: JsonObject | undefined): JsonObject {
  const last = useRef<JsonObject>({});
  last.current = job ?? last.current;
  return last.current;
}

export function EditorPage({ draft }: { draft: Draft }) {
  const { text, files } = draft;
  const parsed = useMemo(() => parseJob(text), [text]);
  const job = useLastWhole(parsed.job);
  const drawn = useSettled(job, 120);
  const validation = useValidation(draft, parsed);
  const [reveal, setReveal] = useState<Span>();
  const [sending, setSending] = useState(false);
  const name = asText(job.name) || "Untitled job";
  useTitle(name);

  const submit = () => {
    if (validation.current && validation.faults.length > 0) {
      setReveal({ ...validation.faults[0] });
    } else if (!sending) {
      setSending(true);
      attempt(
        "submit the job",
        solve(draft).finally(() => setSending(false)),
      );
    }
  };
  const set = (path: JSONPath, value: unknown) => editDraft({ text: setField(text, path, value) });
  const save = () => saveFile(`${fileStem(name)}.json`, new Blob([jobText(draft)]));
  return (
    <div
      class="page editor"
      onKeyDown={({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && submit()}
    >
      <div class="heading">
        <h1>
          {name} <span class="tag">{MODELS[asText(job.model)]}</span>
        </h1>
        <div class="row">
          <OpenButton>Add a file…</OpenButton>
          <button onClick={save}>Save JSON</button>
          <button id="solve" class="primary" title="Ctrl+Enter" disabled={sending} onClick={submit}>
            Solve
          </button>
        </div>
      </div>
      <div class="panes">
        <section class="card forms" aria-label="Forms">
          <fieldset disabled={!parsed.job}>
            <Forms form={{ job, faults: validation.faults, set }} />
          </fieldset>
          <Files files={files} />
          <p class="description muted">{asText(job.description)}</p>
        </section>
        <section class="card source" aria-label="JSON">
          <JsonEditor
            text={text}
            onText={(typed) => editDraft({ text: typed })}
            faults={validation.current ? validation.faults : null}
            reveal={reveal}
          />
          <Problems validation={validation} text={text} reveal={setReveal} />
        </section>
        <Drawing job={drawn} files={files} />
      </div>
    </div>
  );
}
