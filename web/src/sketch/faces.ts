/** The outside of a shape, as faces that can be named. */
import { Box3, Triangle, Vector3 } from "three";
import { chain } from "../common/chain";
import { type Loop, Unreadable } from "./outline";

/** A segment with the material on its left, or a triangle that turns about its outward normal. */
export type Facet = Vector3[];

/** What a box selects whole or not at all: a face of a generated shape, or a facet of a mesh. */
export interface Face {
  names: string[];
  facets: Facet[];
}

export function facetNormal([a, b, ...third]: Facet): Vector3 {
  return third.length > 0
    ? Triangle.getNormal(a, b, third[0], new Vector3())
    : new Vector3(b.y - a.y, a.x - b.x, 0).normalize();
}

export function facetMeasure([a, b, ...third]: Facet): number {
  return third.length > 0 ? new Triangle(a, b, third[0]).getArea() : a.distanceTo(b);
}

export function facetsOf(faces: Face[]): Facet[] {
  return faces.flatMap((face) => face.facets);
}

export function boundsOf(faces: Face[]): Box3 {
  return new Box3().setFromPoints(facetsOf(faces).flat());
}

/** In 2D. Neighbouring facets share their point, as polylines() needs. */
export function loopFaces(loops: Loop[]): Face[] {
  return loops.flatMap((loop) => {
    const starts = loop.map(({ points }) => points.slice(0, -1).map((p) => new Vector3(p.x, p.y)));
    return loop.map(({ names }, edge) => {
      const points = [...starts[edge], starts[(edge + 1) % loop.length][0]];
      return { names, facets: starts[edge].map((_, i) => points.slice(i, i + 2)) };
    });
  });
}

export function polylines(facets: Facet[]): Vector3[][] {
  return chain(facets.map(([a, b]) => [a, b]));
}

/** By the dimension and the number of nodes: a cell's faces, all facing out or all facing in. */
const CELL_FACES: Partial<Record<number, string>>[] = [
  { 3: "01 12 20", 4: "01 12 23 30" },
  {
    4: "021 013 123 032",
    5: "0321 014 124 234 304",
    6: "021 345 0143 1254 2035",
    8: "0321 4567 0154 1265 2376 3047",
  },
];

/** A quadrilateral gives two. */
function facetsAt(points: Vector3[], nodes: number[]): Facet[] {
  const corners = nodes.map((node) => points[node]);
  return corners.length < 4 ? [corners] : [corners.slice(0, 3), [corners[0], ...corners.slice(2)]];
}

function keyOf(nodes: number[]): string {
  return [...nodes].sort((a, b) => a - b).join();
}

/** The faces that only one cell has. Cells may turn either way. Throws Unreadable. */
export function outerFaces(points: Vector3[], cells: number[][], dim: number): number[][] {
  const unshared = new Map<string, number[]>();
  for (const cell of cells) {
    const faces = CELL_FACES[dim - 2][cell.length]
      ?.split(" ")
      .map((locals) => Array.from(locals, (local) => cell[Number(local)]));
    if (!faces) {
      throw new Unreadable();
    }
    const [first] = facetsAt(points, faces[0]);
    const centre = cell.reduce((sum, node) => sum.add(points[node]), new Vector3());
    const inverted = facetNormal(first).dot(centre.divideScalar(cell.length).sub(first[0])) > 0;
    for (const face of faces) {
      const key = keyOf(face);
      if (!unshared.delete(key)) {
        unshared.set(key, inverted ? face.reverse() : face);
      }
    }
  }
  return [...unshared.values()];
}

/** `named` lists faces, their nodes in any order, with a name for each. */
export function meshFaces(points: Vector3[], outer: number[][], named: [string, number[]][]) {
  const faces = new Map<string, Face>(
    outer.map((nodes) => [keyOf(nodes), { names: [], facets: facetsAt(points, nodes) }]),
  );
  for (const [name, nodes] of named) {
    faces.get(keyOf(nodes))?.names.push(name);
  }
  return [...faces.values()];
}
