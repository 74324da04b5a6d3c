/** A small still drawing for the gallery. */
import { Box3, Euler, Matrix4, OrthographicCamera, Vector2, Vector3 } from "three";
import type { JsonObject } from "../common/json";
import { hasWebGl, Painter } from "../scene/painter";
import { type Mark, readMarks } from "./conditions";
import { facetsOf } from "./faces";
import { FlatShapes, Glyphs, type Projection } from "./overlay";
import { fileOf, objectsIn, readSketch, type Sketch } from "./sketch";
import { Solids } from "./solids";

const SIZE = new Vector2(280, 150);
const MARGIN = 22;

/** From the model to pixels from the picture's centre, with y up and z toward the viewer. */
function placementOf({ dim, up, bounds, bodies, obstacles }: Sketch): Matrix4 {
  const turn = new Matrix4();
  if (dim === 3) {
    turn.makeRotationFromEuler(new Euler(0.4, -0.55, 0));
    turn.multiply(new Matrix4().makeRotationX(up === "z" ? -Math.PI / 2 : 0));
  }
  const points = facetsOf([...bodies.flatMap((body) => body.faces), ...obstacles.flat()]).flat();
  const box = new Box3().setFromPoints(
    points.filter((point) => bounds.containsPoint(point)).map((p) => p.clone().applyMatrix4(turn)),
  );
  const size = box.getSize(new Vector3());
  const scale = Math.min((SIZE.x - 2 * MARGIN) / size.x, (SIZE.y - 2 * MARGIN) / size.y);
  return new Matrix4()
    .makeScale(scale, scale, scale)
    .multiply(new Matrix4().makeTranslation(box.getCenter(new Vector3()).negate()))
    .multiply(turn);
}

function projectionOf(placement: Matrix4): Projection {
  const flat = ({ x, y }: Vector3) => new Vector2(x, -y);
  return {
    project: (point) => flat(point.clone().applyMatrix4(placement)).addScaledVector(SIZE, 0.5),
    projectDirection: (direction) => flat(direction.clone().transformDirection(placement)),
    facesAway: (normal) => normal.clone().transformDirection(placement).z < -0.01,
  };
}

/** Browsers allow few WebGL canvases, so one takes every picture. */
let studio: { canvas: HTMLCanvasElement; painter: Painter; last?: Solids } | undefined;

function photograph(sketch: Sketch, marks: Mark[], toWorld: Matrix4): string {
  if (!studio) {
    const canvas = document.createElement("canvas");
    studio = { canvas, painter: new Painter(canvas) };
  }
  const { x, y } = SIZE.clone().multiplyScalar(0.5);
  const camera = new OrthographicCamera(-x, x, y, -y, -4 * x, 4 * x);
  const solids = new Solids(sketch, marks, { opaque: true });
  studio.painter.paint(solids.objects, { size: SIZE.clone().multiplyScalar(2), toWorld, camera });
  // Only now, or the shaders would be compiled for every picture.
  studio.last?.dispose();
  studio.last = solids;
  return studio.canvas.toDataURL();
}

function Picture({ job, sketch }: { job: JsonObject; sketch: Sketch }) {
  const marks = readMarks(job, sketch);
  const placement = placementOf(sketch);
  const view = projectionOf(placement);
  const arrows = marks.map((mark) => ({
    ...mark,
    glyphs: mark.glyphs.filter(({ kind }) => kind === "arrow"),
  }));
  return (
    <svg viewBox={`0 0 ${SIZE.x} ${SIZE.y}`} aria-hidden="true">
      {sketch.dim === 2 ? (
        <FlatShapes sketch={sketch} marks={marks} view={view} />
      ) : (
        <image href={photograph(sketch, marks, placement)} width={SIZE.x} height={SIZE.y} />
      )}
      <Glyphs marks={arrows} view={view} size={0.55} />
    </svg>
  );
}

export function Thumbnail({ job }: { job: JsonObject }) {
  const sketch = readSketch(job, () => undefined);
  const drawn = sketch.bodies.length > 0 && (sketch.dim === 2 || hasWebGl());
  const files = [...new Set(objectsIn(job.bodies).map(fileOf).filter(Boolean))].join(", ");
  return (
    <>
      {drawn && <Picture job={job} sketch={sketch} />}
      {files && <code class="thumbnail-file">{drawn ? `+ ${files}` : files}</code>}
    </>
  );
}
