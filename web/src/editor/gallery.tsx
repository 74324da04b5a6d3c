/** The first page: examples to start from. */
import { useMemo } from "preact/hooks";
import { readJson, readText, request } from "../api/client";
import type { Example } from "../api/types";
import { useFetch } from "../api/use-fetch";
import { useTitle } from "../common/hooks";
import type { JsonObject } from "../common/json";
import { attempt } from "../common/notice";
import { Pending } from "../common/pending";
import { Thumbnail } from "../sketch/thumbnail";
import { draftFromJson, openDraft } from "./draft";
import { OpenButton } from "./drop-zone";
import { MODELS } from "./forms";

/** They solve in moments, so they make the better start. */
function planeFirst(examples: Example[]): Example[] {
  return [...examples].sort((a, b) => Number(a.model === "3d") - Number(b.model === "3d"));
}

function Card({ example }: { example: Example }) {
  const path = `examples/${encodeURIComponent(example.name)}`;
  const job = useFetch(path, readJson<JsonObject>).value;
  const thumbnail = useMemo(() => job && <Thumbnail job={job} />, [job]);
  const open = async () => openDraft(draftFromJson(await request(path, readText)));
  return (
    <button
      class="card example"
      data-example={example.name}
      onClick={() => attempt("open the example", open())}
    >
      <span class="thumbnail">
        {thumbnail}
        <span class="tag">{MODELS[example.model] ?? example.model}</span>
      </span>
      <strong>{example.title || example.name}</strong>
      <span class="muted" title={example.description}>
        {example.description}
      </span>
    </button>
  );
}

export function Gallery() {
  useTitle("New job");
  const examples = useFetch("examples", readJson<Example[]>);
  return (
    <div class="page">
      <div class="heading">
        <div>
          <h1>New job</h1>
          <p class="muted">
            Start from an example, or drop a job, a mesh (.msh, .inp) or a STEP file on this page.
          </p>
        </div>
        <OpenButton>Open a file…</OpenButton>
      </div>
      {examples.value ? (
        <div class="gallery">
          {planeFirst(examples.value).map((example) => (
            <Card key={example.name} example={example} />
          ))}
        </div>
      ) : (
        <Pending fetched={examples} />
      )}
      <footer class="muted">
        <a href="v1/openapi.json">API description</a> ·{" "}
        <a href="licences.txt">Third-party licences</a>
      </footer>
    </div>
  );
}
