/** What to draw for a job, read from its JSON as far as that makes sense. */
import { Box3, Vector3 } from "three";
import { formatNumber } from "../common/format";
import { asList, asNumber, asObject, asText, type JsonObject } from "../common/json";
import type { UpAxis } from "../scene/rig";
import { boundsOf, type Face, type Facet, facetsOf } from "./faces";
import { obstacleShape } from "./obstacles";
import { readVector, Unreadable } from "./outline";
import { shapeFaces } from "./shapes";

export interface Body {
  name: string;
  /** Its material, and any load on the whole of it. */
  details: string[];
  faces: Face[];
  regions: { material: string; faces: Face[] }[];
  /** The boxes that name its boundaries. */
  boxes: Box3[];
}

/** A named boundary, or an obstacle's surface. */
export interface Surface {
  label: string;
  facets: Facet[];
  isObstacle: boolean;
}

export interface Sketch {
  dim: number;
  up: UpAxis;
  bounds: Box3;
  bodies: Body[];
  obstacles: Face[][];
  /** By the name that the job calls them: body.boundary, or the obstacle's. */
  surfaces: Map<string, Surface>;
  probes: { name: string; at: Vector3 }[];
  /** Names of the bodies and obstacles that are too incomplete to draw. */
  unreadable: string[];
}

/** The faces of a body that lies in a file, if they are known. */
export type Imported = (body: JsonObject) => Face[] | undefined;

export function dimensionOf(job: JsonObject): number {
  return asText(job.model).toLowerCase() === "3d" ? 3 : 2;
}

export function objectsIn(list: unknown): JsonObject[] {
  return asList(list).map(asObject);
}

/** The name of the mesh or STEP file that a body lies in, or "". */
export function fileOf(body: JsonObject): string {
  const { mesh, step } = asObject(body.geometry);
  return asText(asObject(mesh ?? step).file);
}

/** A list of what was read, or an empty one. */
export function readable<T>(read: () => T): T[] {
  try {
    return [read()];
  } catch (error) {
    if (error instanceof Unreadable) {
      return [];
    }
    throw error;
  }
}

function bodyDetails({ material, body_force, temperature_change }: JsonObject): string[] {
  const heating = asNumber(temperature_change);
  const force = asList(body_force).map((component) => formatNumber(asNumber(component)));
  return [
    asText(material),
    force.length > 0 ? `body force (${force.join(", ")})` : "",
    temperature_change === undefined
      ? ""
      : `ΔT ${heating === undefined ? "varies" : `= ${formatNumber(heating)}`}`,
  ].filter(Boolean);
}

function readBody(body: JsonObject, dim: number, imported: Face[] | undefined): Body {
  const faces = imported ?? shapeFaces(asObject(body.geometry), dim);
  const boxes = Object.entries(asObject(body.boundaries)).flatMap(([name, boundary]) => {
    const { min, max } = asObject(asObject(boundary).within);
    return readable(() => ({ name, box: new Box3(readVector(min), readVector(max)) }));
  });
  // The server has already applied the boxes to an imported body.
  if (!imported) {
    const slack = 1e-7 * boundsOf(faces).getSize(new Vector3()).length();
    for (const { name, box } of boxes) {
      const loose = box.clone().expandByScalar(slack);
      for (const face of faces.filter((each) => loose.containsBox(boundsOf([each])))) {
        face.names = [...face.names, name];
      }
    }
  }
  const regions = objectsIn(body.regions).flatMap(({ material, geometry }) =>
    readable(() => ({ material: asText(material), faces: shapeFaces(asObject(geometry), dim) })),
  );
  const name = asText(body.name);
  return { name, details: bodyDetails(body), faces, regions, boxes: boxes.map(({ box }) => box) };
}

function addSurfaces(surfaces: Sketch["surfaces"], { name, faces }: Body): void {
  for (const face of faces) {
    for (const label of face.names) {
      const key = `${name}.${label}`;
      const surface = surfaces.get(key) ?? { label, facets: [], isObstacle: false };
      face.facets.forEach((facet) => surface.facets.push(facet));
      surfaces.set(key, surface);
    }
  }
}

/** Jobs do not say which way is up: a floor tells, or else a profile in the xy plane. */
function upAxis(job: JsonObject): UpAxis {
  const floor = objectsIn(job.obstacles)
    .flatMap(({ plane }) => readable(() => readVector(asObject(plane).normal)))
    .find(({ y, z }) => y !== 0 || z !== 0);
  const profiled = objectsIn(job.bodies)
    .map(({ geometry }) => asObject(geometry))
    .some((geometry) => "revolve" in geometry || "extrude" in geometry);
  return (floor ? Math.abs(floor.y) > Math.abs(floor.z) : profiled) ? "y" : "z";
}

function addObstacle(sketch: Sketch, obstacle: JsonObject, bodies: Box3): void {
  const label = asText(obstacle.name);
  const shape = readable(() => obstacleShape(obstacle, sketch.dim, bodies)).at(0);
  if (!shape) {
    sketch.unreadable.push(label);
    return;
  }
  sketch.obstacles.push(shape.faces);
  sketch.surfaces.set(label, { label, facets: facetsOf(shape.front), isObstacle: true });
  // A large obstacle may run out of the picture, rather than dwarf the bodies.
  const near = bodies.clone().expandByScalar(0.5 * bodies.getSize(new Vector3()).length());
  sketch.bounds.union(boundsOf(shape.faces).intersect(near));
}

export function readSketch(job: JsonObject, imported: Imported): Sketch {
  const dim = dimensionOf(job);
  const sketch: Sketch = {
    dim,
    up: dim === 2 ? "y" : upAxis(job),
    bounds: new Box3(),
    bodies: [],
    obstacles: [],
    surfaces: new Map(),
    probes: objectsIn(job.probes).flatMap(({ name, at }) =>
      readable(() => ({ name: asText(name), at: readVector(at) })),
    ),
    unreadable: [],
  };
  for (const source of objectsIn(job.bodies)) {
    const faces = fileOf(source) ? imported(source) : undefined;
    const body = readable(() => readBody(source, dim, faces)).at(0);
    if (body) {
      sketch.bodies.push(body);
      sketch.bounds.union(boundsOf(body.faces));
      addSurfaces(sketch.surfaces, body);
    } else if (!fileOf(source)) {
      sketch.unreadable.push(asText(source.name));
    }
  }
  const bodies = sketch.bounds.clone();
  for (const obstacle of bodies.isEmpty() ? [] : objectsIn(job.obstacles)) {
    addObstacle(sketch, obstacle, bodies);
  }
  return sketch;
}
