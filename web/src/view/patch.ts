/**
 * Triangles to draw, from a surface or from a cut through cells. They share no vertices, so each
 * can have its own colour and show its element's edges.
 */
import {
  type Blending,
  divisionsFor,
  EDGES,
  type Lattice,
  latticeOf,
  sampleLattice,
} from "./lattice";
import type { Simplices } from "./view-file";

export interface Patch {
  source: Simplices;
  /** For each triangle, the element that it lies in. */
  element: Uint32Array;
  /** In a curved mesh the points are a lattice's, in each of these elements; else they are nodes. */
  curved?: { lattice: Lattice; elements: ArrayLike<number> };
  /** Each vertex is `weight` of the way from one point to another; on a surface it is a point. */
  from: Uint32Array;
  between?: { to: Uint32Array; weight: Float32Array };
  /** Four barycentric coordinates in its element, 0 to 255. An edge is where one vanishes. */
  barycentric: Uint8Array;
}

/** Keeps what lies where side * (coordinate - at) <= 0. */
export interface Plane {
  axis: number;
  at: number;
  side: number;
}

/** The two corners that each node of an element lies midway between. */
const PARENTS = ["00", "11", "22", "33", "01", "12", "20", "03", "13", "23"];
const TETRAHEDRON_NODES = PARENTS.map(barycentricOf);
/** A triangle has no fourth coordinate, so that one never vanishes. */
const TRIANGLE_NODES = PARENTS.filter((pair) => !pair.includes("3")).map((pair) => [
  ...barycentricOf(pair).slice(0, 3),
  255,
]);

function barycentricOf(pair: string): number[] {
  return ["0", "1", "2", "3"].map((c) => 127 * (Number(pair[0] === c) + Number(pair[1] === c)));
}

function digits(words: string): number[][] {
  return words.split(" ").map((word) => Array.from(word, Number));
}

/** The linear pieces of an element that use all of its nodes, by its dimension and degree. */
const PIECES = [
  [digits("01"), digits("02 21")],
  [digits("012"), digits("035 314 542 345")],
  [digits("0123"), digits("0467 4158 6529 7893 4678 4568 6789 5689")],
];

export function linearPieces({ dim, degree }: Pick<Simplices, "dim" | "degree">): number[][] {
  return PIECES[dim - 1][degree - 1];
}

/** Beyond this, quadratic triangles are a few pixels each, and are drawn from their corners. */
const MOST_TRIANGLES_TO_SPLIT = 200_000;

/** Into how many parts a surface's edges are cut. Its sections must be cut alike, to meet it. */
export function surfaceDivisions(surface: Simplices): number {
  return divisionsFor(surface, MOST_TRIANGLES_TO_SPLIT);
}

/** A lattice's points as Patch.barycentric has them. */
function bytesOf({ points }: Lattice): number[][] {
  return points.map((at) => [...at.map((c) => Math.round(248 * c)), 255].slice(0, 4));
}

export function surfacePatch(source: Simplices, hidden: ReadonlySet<number>): Patch {
  const degree = source.count > MOST_TRIANGLES_TO_SPLIT ? 1 : source.degree;
  const divisions = surfaceDivisions(source);
  const lattice = divisions > 2 ? latticeOf(2, divisions) : undefined;
  const locals = (lattice?.pieces ?? linearPieces({ dim: 2, degree })).flat();
  const bytes = lattice ? bytesOf(lattice) : TRIANGLE_NODES;
  const shown = source.body.map((_, index) => index).filter((e) => !hidden.has(source.body[e]));
  const element = new Uint32Array((shown.length * locals.length) / 3);
  const from = new Uint32Array(3 * element.length);
  const barycentric = new Uint8Array(4 * from.length);
  const coordinates = Uint8Array.from(locals.flatMap((local) => bytes[local]));
  let vertex = 0;
  shown.forEach((e, slot) => {
    barycentric.set(coordinates, 4 * vertex);
    for (const local of locals) {
      element[Math.floor(vertex / 3)] = e;
      from[vertex++] = lattice
        ? slot * bytes.length + local
        : source.nodes[e * source.width + local];
    }
  });
  return { source, curved: lattice && { lattice, elements: shown }, element, from, barycentric };
}

/** The edges that a plane crosses, in order round the section, for a linear tetrahedron. */
function crossedEdges(kept: number[], dropped: number[]): [number, number][] {
  const edges = kept.flatMap((a) => dropped.map((b): [number, number] => [a, b]));
  return edges.length === 4 ? [0, 1, 3, 0, 3, 2].map((i) => edges[i]) : edges;
}

/** A curved cell lies among its corners and its edges' control points, not among its nodes. */
function mayCross({ nodes, width }: Simplices, e: number, height: Float64Array, curved: boolean) {
  let above = 0;
  for (let local = 0; local < width; local++) {
    let own = height[nodes[e * width + local]];
    if (curved && local > 3) {
      const [a, b] = EDGES[local - 4];
      own = 2 * own - (height[nodes[e * width + a]] + height[nodes[e * width + b]]) / 2;
    }
    above += Number(own > 0);
  }
  return above > 0 && above < width;
}

/** The section of tetrahedra by a plane, in the undeformed body. */
export function cutPatch(
  source: Simplices,
  hidden: ReadonlySet<number>,
  plane: Plane,
  divisions = 2,
): Patch {
  const lattice = divisions > 2 ? latticeOf(3, divisions) : undefined;
  const nodeHeight = new Float64Array(source.position.length / 3).map(
    (_, node) => plane.side * (source.position[3 * node + plane.axis] - plane.at),
  );
  const elements: number[] = [];
  for (let e = 0; e < source.count; e++) {
    if (mayCross(source, e, nodeHeight, divisions > 2) && !hidden.has(source.body[e])) {
      elements.push(e);
    }
  }
  const curved = lattice && { lattice, elements };
  const height = curved ? sampleLattice(source, curved, nodeHeight, 1, "shape") : nodeHeight;
  const bytes = lattice ? bytesOf(lattice) : TETRAHEDRON_NODES;
  const [element, from, to, weight, barycentric]: number[][] = [[], [], [], [], []];
  elements.forEach((e, slot) => {
    const point = (local: number) =>
      lattice ? slot * bytes.length + local : source.nodes[e * source.width + local];
    const isKept = (local: number) => height[point(local)] <= 0;
    for (const piece of lattice?.pieces ?? linearPieces(source)) {
      if (piece.every(isKept) || !piece.some(isKept)) {
        continue;
      }
      const dropped = piece.filter((local) => !isKept(local));
      for (const [a, b] of crossedEdges(piece.filter(isKept), dropped)) {
        const t = height[point(a)] / (height[point(a)] - height[point(b)]);
        if (from.length % 3 === 0) {
          element.push(e);
        }
        from.push(point(a));
        to.push(point(b));
        weight.push(t);
        barycentric.push(...bytes[a].map((c, i) => Math.ceil(c + t * (bytes[b][i] - c))));
      }
    }
  });
  return {
    source,
    curved,
    element: Uint32Array.from(element),
    from: Uint32Array.from(from),
    between: { to: Uint32Array.from(to), weight: Float32Array.from(weight) },
    barycentric: Uint8Array.from(barycentric),
  };
}

/** Values at the patch's vertices, from `width` values at each node. */
export function sampleNodes(
  { source, curved, from, between }: Patch,
  nodal: Float32Array,
  width: number,
  blending: Blending = "shape",
) {
  const atPoints = curved ? sampleLattice(source, curved, nodal, width, blending) : nodal;
  const values = new Float32Array(from.length * width);
  for (let vertex = 0; vertex < from.length; vertex++) {
    const to = between ? between.to[vertex] : from[vertex];
    const weight = between ? between.weight[vertex] : 0;
    for (let i = 0; i < width; i++) {
      const start = atPoints[from[vertex] * width + i];
      values[vertex * width + i] = start + weight * (atPoints[to * width + i] - start);
    }
  }
  return values;
}

/** Values at the patch's vertices, from one value in each element. */
export function sampleElements({ element }: Patch, perElement: Float32Array): Float32Array {
  const values = new Float32Array(3 * element.length);
  for (let vertex = 0; vertex < values.length; vertex++) {
    values[vertex] = perElement[element[Math.floor(vertex / 3)]];
  }
  return values;
}
