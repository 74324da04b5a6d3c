/** The live drawing beside the editor. */
import { useEffect, useMemo } from "preact/hooks";
import { formatNumber, sentence } from "../common/format";
import { asText, type JsonObject } from "../common/json";
import type { Attachments } from "../editor/draft";
import { AXES } from "../scene/axes";
import { hasWebGl } from "../scene/painter";
import { Viewport } from "../scene/viewport";
import { Swatch } from "../view/legend";
import { readMarks, ROLE_COLOURS } from "./conditions";
import { boundsOf } from "./faces";
import { Labels, readLabels } from "./labels";
import { FlatShapes, Glyphs, Probes } from "./overlay";
import { findPreview, makePreview, previews } from "./preview";
import { fileOf, objectsIn, readSketch, type Sketch } from "./sketch";
import { Solids } from "./solids";

function ImportNote(props: { job: JsonObject; body: JsonObject; files: Attachments }) {
  const { job, body, files } = props;
  const file = files[fileOf(body)];
  const preview = findPreview(previews.value, job, body, file);
  const name = `“${asText(body.name)}”`;
  if (!file) {
    return <li>{`${name} needs the file ${fileOf(body)}. Drop it on this page.`}</li>;
  }
  if (preview && !preview.failure) {
    return preview.faces ? null : <li>{`The server is reading ${fileOf(body)}…`}</li>;
  }
  return (
    <li>
      {preview?.failure
        ? `${name} cannot be drawn. ${sentence(preview.failure)}`
        : `${name} is in ${fileOf(body)}. The server can draw it, in a short job of its own.`}
      <button onClick={() => void makePreview(job, body, files)}>Draw it</button>
    </li>
  );
}

function extentOf({ bodies, dim }: Sketch): string {
  const { min, max } = boundsOf(bodies.flatMap((body) => body.faces));
  const size = min.distanceTo(max);
  // Arcs and single precision leave crumbs where zero is meant.
  const text = (value: number) => formatNumber(Math.abs(value) < 1e-6 * size ? 0 : value);
  return AXES.slice(0, bodies.length > 0 ? dim : 0)
    .map((axis, i) => `${axis} ${text(min.getComponent(i))} to ${text(max.getComponent(i))}`)
    .join(" · ");
}

export function Drawing({ job, files }: { job: JsonObject; files: Attachments }) {
  const known = previews.value;
  const { sketch, marks, labels, solids, extent } = useMemo(() => {
    const sketch = readSketch(
      job,
      (body) => findPreview(known, job, body, files[fileOf(body)])?.faces,
    );
    const marks = readMarks(job, sketch);
    const solids = sketch.dim === 3 && hasWebGl() ? new Solids(sketch, marks) : undefined;
    return { sketch, marks, labels: readLabels(sketch, marks), solids, extent: extentOf(sketch) };
  }, [job, files, known]);
  useEffect(() => () => solids?.dispose(), [solids]);

  return (
    <section class="card drawing" aria-label="Drawing">
      <Viewport
        label="A drawing of the job"
        dim={sketch.dim}
        up={sketch.up}
        bounds={sketch.bounds}
        margin={76}
        objects={solids?.objects}
        overlay={(rig) => (
          <>
            {sketch.dim === 2 && <FlatShapes sketch={sketch} marks={marks} view={rig} />}
            <Glyphs marks={marks} view={rig} size={1} />
            <Probes sketch={sketch} view={rig} />
            <Labels labels={labels} rig={rig} dim={sketch.dim} />
          </>
        )}
      >
        <p class="caption">{extent}</p>
      </Viewport>
      <ul class="drawing-notes" aria-live="polite">
        {sketch.dim === 3 && !solids && <li>Solids need WebGL 2, which this browser lacks.</li>}
        {sketch.unreadable.map((name) => (
          <li>{`“${name}” is not drawn: its geometry is incomplete.`}</li>
        ))}
        {objectsIn(job.bodies)
          .filter(fileOf)
          .map((body) => (
            <ImportNote job={job} body={body} files={files} />
          ))}
      </ul>
      <div class="key">
        <Swatch colour={ROLE_COLOURS.support} name="Support" />
        <Swatch colour={ROLE_COLOURS.load} name="Load" />
        <Swatch colour={ROLE_COLOURS.contact} name="Contact" />
      </div>
    </section>
  );
}
