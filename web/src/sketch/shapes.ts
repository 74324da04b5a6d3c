/** The faces of every geometry that a job's JSON describes in full. */
import { Quaternion, ShapeUtils, Vector2, Vector3 } from "three";
import { asList, asObject, type JsonObject } from "../common/json";
import { type Face, type Facet, facetMeasure, loopFaces, meshFaces, outerFaces } from "./faces";
import {
  arc,
  circleLoop,
  type Loop,
  loopPoints,
  readLoops,
  readNumber,
  readVector,
  rectangleLoop,
  Unreadable,
} from "./outline";

/** Places a point of the profile in space. */
type Station = (point: Vector2) => Vector3;

/**
 * Moves a profile through stations, away from someone who sees its outside as counter-clockwise.
 * `caps` names the first face and the last; a full turn has none.
 */
function sweep(loops: Loop[], stations: Station[], caps: string[]): Face[] {
  const sides = loops.flat().map(({ names, points }) => {
    const rings = stations.map((station) => points.map(station));
    const facets = rings.slice(1).flatMap((far, ring) =>
      far.slice(1).flatMap((_, i) => [
        [rings[ring][i], far[i], far[i + 1]],
        [rings[ring][i], far[i + 1], rings[ring][i + 1]],
      ]),
    );
    return { names, facets: facets.filter((facet) => facetMeasure(facet) > 0) };
  });
  const [outside, ...holes] = loops.map(loopPoints);
  const triangles = ShapeUtils.triangulateShape(outside, holes);
  const points = [outside, ...holes].flat();
  const ends = caps.map((name, end) => {
    const station = stations[end * (stations.length - 1)];
    const facets = triangles.map((triangle): Facet => {
      const corners = triangle.map((index) => points[index]);
      return (ShapeUtils.isClockWise(corners) === (end === 1) ? corners : corners.reverse()).map(
        station,
      );
    });
    return { names: [name], facets };
  });
  return [...sides, ...ends].filter((face) => face.facets.length > 0);
}

function prism(loops: Loop[], from: number, to: number): Face[] {
  const heights = [Math.max(from, to), Math.min(from, to)];
  const stations = heights.map((z) => (p: Vector2) => new Vector3(p.x, p.y, z));
  return sweep(loops, stations, ["zmax", "zmin"]);
}

/** About the y axis, +x turning toward -z. */
function revolve(loops: Loop[], degrees: number, centre = new Vector3()): Face[] {
  if (!(degrees > 0 && degrees <= 360)) {
    throw new Unreadable();
  }
  const stations = arc(new Vector2(), 1, 0, (degrees * Math.PI) / 180).map(
    (turn) => (p: Vector2) => new Vector3(p.x * turn.x, p.y, -p.x * turn.y).add(centre),
  );
  return sweep(loops, stations, degrees < 360 ? ["start", "end"] : []);
}

export function cylinder(base: Vector3, axis: Vector3, radius: number): Face[] {
  const turn = new Quaternion().setFromUnitVectors(new Vector3(0, 0, 1), axis.clone().normalize());
  const stations = [axis.length(), 0].map(
    (z) => (p: Vector2) => new Vector3(p.x, p.y, z).applyQuaternion(turn).add(base),
  );
  return sweep([circleLoop(new Vector2(), radius, ["side"])], stations, ["top", "base"]);
}

function sphere({ center, radius }: JsonObject): Face[] {
  const meridian = arc(new Vector2(), readNumber(radius), -Math.PI / 2, Math.PI);
  return revolve([[{ names: ["surface"], points: meridian }]], 360, readVector(center));
}

function inlineMesh(mesh: JsonObject, dim: number): Face[] {
  const points = asList(mesh.nodes).map(readVector);
  const readNodes = (list: unknown) => {
    const nodes = asList(list).map(readNumber);
    if (!nodes.every((node) => node in points)) {
      throw new Unreadable();
    }
    return nodes;
  };
  const cells = asList(mesh.cells).map(readNodes);
  const named = Object.entries(asObject(mesh.boundaries)).flatMap(([name, faces]) =>
    asList(faces).map((face): [string, number[]] => [name, readNodes(face)]),
  );
  return meshFaces(points, outerFaces(points, cells, dim), named);
}

const SOLIDS: Record<string, (solid: JsonObject) => Face[]> = {
  box: (box) =>
    prism(
      [rectangleLoop(box, ["ymin", "xmax", "ymax", "xmin"])],
      readVector(box.min).z,
      readVector(box.max).z,
    ),
  cylinder: (c) => cylinder(readVector(c.base), readVector(c.axis), readNumber(c.radius)),
  sphere,
  extrude: (solid) => prism(readLoops(solid), readNumber(solid.from), readNumber(solid.to)),
  revolve: (solid) => revolve(readLoops(solid), readNumber(solid.degrees ?? 360)),
};

/** Throws Unreadable. */
export function shapeFaces(geometry: JsonObject, dim: number): Face[] {
  if (geometry.mesh !== undefined) {
    return inlineMesh(asObject(geometry.mesh), dim);
  }
  if (dim === 2) {
    return loopFaces(readLoops(geometry));
  }
  const kind = Object.keys(SOLIDS).find((name) => name in geometry);
  if (!kind) {
    throw new Unreadable();
  }
  return SOLIDS[kind](asObject(geometry[kind]));
}
