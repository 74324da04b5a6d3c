import { useState } from "preact/hooks";
import { readBlob, request } from "../api/client";
import type { Status } from "../api/types";
import { attempt } from "../common/notice";
import { fileStem, saveFile } from "../common/save";

const STEP_FILES = {
  "fields.vtu": "Mesh and fields, for ParaView",
  "mesh.msh": "The mesh, for Gmsh",
  "mesh.json": "Mesh and fields, for scripts",
  "contact.csv": "Tractions at contact nodes",
  "error.svg": "The error map",
};

function Download(props: { path: string; file: string; prefix: string; about: string }) {
  const { path, file, prefix, about } = props;
  const [busy, setBusy] = useState(false);
  const download = async () => {
    setBusy(true);
    const content = await request(path, readBlob).finally(() => setBusy(false));
    saveFile(`${prefix}-${file}`, content);
  };
  return (
    <button
      data-file={file}
      aria-busy={busy}
      onClick={() => busy || attempt(`download ${file}`, download())}
    >
      <strong>{file}</strong>
      <span class="muted">{busy ? "Preparing…" : about}</span>
    </button>
  );
}

/** `step` is the one on show, or -1. */
export function Downloads({ status, step }: { status: Status; step: number }) {
  const job = `jobs/${status.id}`;
  const prefix = fileStem(status.name);
  return (
    <section class="card padded no-print" id="downloads">
      <div class="heading">
        <h2>Downloads</h2>
        {step >= 0 && <span class="muted">Meshes and fields are those of step {step}.</span>}
      </div>
      <div class="downloads">
        {status.state === "succeeded" && (
          <Download
            path={`${job}/result`}
            file="result.json"
            prefix={prefix}
            about="Every figure here"
          />
        )}
        {Object.entries(step >= 0 ? STEP_FILES : {}).map(([file, about]) => (
          <Download
            key={file}
            path={`${job}/steps/${step}/${file}`}
            file={file}
            prefix={`${prefix}-step${step}`}
            about={about}
          />
        ))}
        <Download
          key="job"
          path={`${job}/input`}
          file="job.json"
          prefix={prefix}
          about="The job as submitted"
        />
        <Download
          key="log"
          path={`${job}/log`}
          file="log.txt"
          prefix={prefix}
          about="The solver’s log"
        />
      </div>
    </section>
  );
}
