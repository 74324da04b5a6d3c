/** A small still drawing for the gallery. It is SVG in 3D too: browsers allow few WebGL canvases. */
import { Box2, Color, Euler, Matrix4, Vector2, Vector3 } from "three";
import type { JsonObject } from "../common/json";
import { type Mark, readMarks, ROLE_COLOURS } from "./conditions";
import { type Facet, facetNormal, facetsOf } from "./faces";
import { FlatShapes, Glyphs, pathOf, type Projection } from "./overlay";
import { fileOf, objectsIn, readSketch, type Sketch } from "./sketch";

const SIZE = new Vector2(280, 150);
const MARGIN = 24;

function turnOf({ dim, up }: Sketch): Matrix4 {
  const oblique = new Matrix4().makeRotationFromEuler(new Euler(0.4, -0.55, 0));
  const upright = new Matrix4().makeRotationX(up === "z" ? -Math.PI / 2 : 0);
  return dim === 2 ? new Matrix4() : oblique.multiply(upright);
}

function projectionOf(sketch: Sketch, turn: Matrix4): Projection {
  const flatten = (point: Vector3) => {
    const { x, y } = point.clone().applyMatrix4(turn);
    return new Vector2(x, -y);
  };
  const points = facetsOf([
    ...sketch.bodies.flatMap((body) => body.faces),
    ...sketch.obstacles.flat(),
  ]).flat();
  const box = new Box2().setFromPoints(
    points.filter((p) => sketch.bounds.containsPoint(p)).map(flatten),
  );
  const [centre, size] = [box.getCenter(new Vector2()), box.getSize(new Vector2())];
  const scale = Math.min((SIZE.x - 2 * MARGIN) / size.x, (SIZE.y - 2 * MARGIN) / size.y);
  return {
    project: (point) => flatten(point).sub(centre).multiplyScalar(scale).addScaledVector(SIZE, 0.5),
    projectDirection: (direction) => flatten(direction.clone().normalize()),
    facesAway: (normal) => normal.clone().transformDirection(turn).z < -0.01,
  };
}

/** Each shape's front facets from far to near, the lowest shape first; like colours are merged. */
function shadedPaths(sketch: Sketch, marks: Mark[], turn: Matrix4) {
  const tints = new Map(
    marks.flatMap(({ role, surface }) =>
      surface.isObstacle ? [] : surface.facets.map((facet) => [facet, ROLE_COLOURS[role]] as const),
    ),
  );
  const depth = ([a, b, c]: Facet) => a.clone().add(b).add(c).applyMatrix4(turn).z;
  const height = (facets: Facet[]) =>
    facets.reduce((sum, [p]) => sum + p[sketch.up], 0) / facets.length;
  const shapes = [...sketch.obstacles, ...sketch.bodies.map((body) => body.faces)].map(facetsOf);
  const paths: { colour: string; facets: Facet[] }[] = [];
  for (const facets of shapes.sort((a, b) => height(a) - height(b))) {
    for (const facet of facets.sort((a, b) => depth(a) - depth(b))) {
      const normal = facetNormal(facet).transformDirection(turn);
      const light = 0.78 + 0.22 * normal.dot(new Vector3(-0.3, 0.7, 0.65));
      const colour = new Color("#dde6f0")
        .lerp(new Color(tints.get(facet) ?? "#dde6f0"), 0.45)
        .multiplyScalar(light ** 2)
        .getStyle();
      if (normal.z > 0 && paths.at(-1)?.colour === colour) {
        paths.at(-1)?.facets.push(facet);
      } else if (normal.z > 0) {
        paths.push({ colour, facets: [facet] });
      }
    }
  }
  return paths;
}

export function Thumbnail({ job }: { job: JsonObject }) {
  const sketch = readSketch(job, () => undefined);
  if (sketch.bodies.length === 0) {
    return <code class="thumbnail-file">{objectsIn(job.bodies).map(fileOf).join(", ")}</code>;
  }
  const marks = readMarks(job, sketch);
  const turn = turnOf(sketch);
  const view = projectionOf(sketch, turn);
  const sparse = marks.map((mark) => ({
    ...mark,
    glyphs: mark.glyphs.filter(({ kind }) => kind === "arrow"),
  }));
  return (
    <svg viewBox={`0 0 ${SIZE.x} ${SIZE.y}`} aria-hidden="true">
      {sketch.dim === 2 ? (
        <FlatShapes sketch={sketch} marks={marks} view={view} />
      ) : (
        shadedPaths(sketch, marks, turn).map(({ colour, facets }) => (
          <path
            class="shaded"
            d={pathOf(
              facets.map((facet) => [...facet, facet[0]]),
              view,
            )}
            style={{ color: colour }}
          />
        ))
      )}
      <Glyphs marks={sparse} view={view} size={0.55} />
    </svg>
  );
}
