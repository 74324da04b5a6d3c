/** Curved elements, cut into flat pieces that are small enough to look round. */
import type { Simplices } from "./view-file";

/** The corners of each edge, in the order of the middle nodes. */
export const EDGES = [
  [0, 1],
  [1, 2],
  [2, 0],
  [0, 3],
  [1, 3],
  [2, 3],
];

/** Radians that one piece may turn by. */
const PIECE_TURN = 0.1;
const MOST_DIVISIONS = 8;

export interface Lattice {
  /** The barycentric coordinates of each point. */
  points: number[][];
  /** For each point, the quadratic shape function of each node. */
  shapes: number[][];
  /** Simplices of points. */
  pieces: number[][];
}

/** The most that any edge turns by. A parabola turns by 8 bends over its length. */
function greatestTurn({ dim, width, count, nodes, position }: Simplices): number {
  let turn = 0;
  for (let e = 0; e < count; e++) {
    for (let middle = dim + 1; middle < width; middle++) {
      const [first, second] = EDGES[middle - dim - 1];
      let [bend, length, size] = [0, 0, 0];
      for (let axis = 0; axis < 3; axis++) {
        const a = position[3 * nodes[e * width + first] + axis];
        const b = position[3 * nodes[e * width + second] + axis];
        bend += (position[3 * nodes[e * width + middle] + axis] - (a + b) / 2) ** 2;
        length += (b - a) ** 2;
        size += a * a;
      }
      // Single precision bends the shortest edges.
      turn =
        bend > 1e-12 * size && length > 0 ? Math.max(turn, 8 * Math.sqrt(bend / length)) : turn;
    }
  }
  return turn;
}

/**
 * Into how many parts to cut each edge: 2, which the nodes do themselves, 4 or 8. It is the same for
 * every element, or cracks would open between them.
 */
export function divisionsFor(source: Simplices, mostPieces: number): number {
  const allows = (divisions: number) =>
    divisions <= MOST_DIVISIONS && source.count * divisions ** source.dim <= mostPieces;
  const turn = allows(4) ? greatestTurn(source) : 0;
  let divisions = 2;
  while (turn > PIECE_TURN * divisions && allows(2 * divisions)) {
    divisions *= 2;
  }
  return divisions;
}

function permutations(items: number[]): number[][] {
  return items.length === 0
    ? [[]]
    : items.flatMap((item) =>
        permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
      );
}

/** Freudenthal's: the simplex is n ≥ x ≥ y ≥ z ≥ 0, and a piece is a path along each axis once. */
export function latticeOf(dim: number, divisions: number): Lattice {
  const axes = Array.from({ length: dim }, (_, axis) => axis);
  let grid: number[][] = [[]];
  for (const axis of axes) {
    grid = grid.flatMap((start) =>
      Array.from({ length: (axis > 0 ? start[axis - 1] : divisions) + 1 }, (_, x) => [...start, x]),
    );
  }
  const numbers = new Map(grid.map((point, number) => [point.join(), number]));
  const path = (start: number[], order: number[]) =>
    [...axes, dim].map(
      (steps) =>
        numbers.get(start.map((x, axis) => x + Number(order.indexOf(axis) < steps)).join()) ?? -1,
    );
  const points = grid.map((point) =>
    [divisions, ...point].map((x, i) => (x - (i < dim ? point[i] : 0)) / divisions),
  );
  const edges = EDGES.slice(0, (dim * (dim + 1)) / 2);
  return {
    points,
    shapes: points.map((at) => [
      ...at.map((c) => c * (2 * c - 1)),
      ...edges.map(([a, b]) => 4 * at[a] * at[b]),
    ]),
    pieces: grid
      .flatMap((start) => permutations(axes).map((order) => path(start, order)))
      .filter((piece) => !piece.includes(-1)),
  };
}

/**
 * A field stays within its element's nodal values, so that no pressure turns negative between two
 * nodes; a state is that of the nearest node.
 */
export type Blending = "shape" | "field" | "state";

/** Values at the lattice's points in each of these elements, from `width` values at each node. */
export function sampleLattice(
  source: Simplices,
  { lattice, elements }: { lattice: Lattice; elements: ArrayLike<number> },
  nodal: ArrayLike<number>,
  width: number,
  blending: Blending,
): Float32Array {
  const shapes =
    blending === "state"
      ? lattice.shapes.map((all) => all.map((_, i) => Number(i === all.indexOf(Math.max(...all)))))
      : lattice.shapes;
  const values = new Float32Array(elements.length * shapes.length * width);
  const own = new Float64Array(source.width);
  for (let slot = 0; slot < elements.length; slot++) {
    for (let i = 0; i < width; i++) {
      for (let local = 0; local < own.length; local++) {
        own[local] = nodal[source.nodes[elements[slot] * own.length + local] * width + i];
      }
      const min = blending === "field" ? Math.min(...own) : -Infinity;
      const max = blending === "field" ? Math.max(...own) : Infinity;
      for (let point = 0; point < shapes.length; point++) {
        let sum = 0;
        for (let local = 0; local < own.length; local++) {
          sum += shapes[point][local] * own[local];
        }
        values[(slot * shapes.length + point) * width + i] = Math.min(Math.max(sum, min), max);
      }
    }
  }
  return values;
}
