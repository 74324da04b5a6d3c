/** A contact's tractions along a line: the contact itself in 2D, and a section of it in 3D. */
import { Box3, Triangle, Vector3 } from "three";
import { chain } from "../common/chain";
import { divisionsFor, EDGES } from "../view/lattice";
import { linearPieces } from "../view/patch";
import type { ContactSurface, View } from "../view/view-file";

export interface Sample {
  position: Vector3;
  pressure: number;
  frictionLimit: number;
  shear: Vector3;
  state: number;
}

export interface Station extends Sample {
  abscissa: number;
  /** In 2D, toward a growing abscissa; in 3D, the magnitude. */
  shearValue: number;
}

export interface ContactLine {
  /** The axis that the line is parallel to; with null, abscissae are distances along it. */
  axis: number | null;
  /** Its unbroken parts, in order of abscissa. */
  runs: Station[][];
}

/** The plane where one coordinate, from the view's origin, is `at`. */
export interface Section {
  axis: number;
  at: number;
  through: string;
}

type Segment = [Sample, Sample];

function sampleAt(surface: ContactSurface, point: number): Sample {
  return {
    position: new Vector3().fromArray(surface.position, 3 * point),
    pressure: surface.pressure[point],
    frictionLimit: surface.frictionLimit[point],
    shear: new Vector3().fromArray(surface.shear, 3 * point),
    state: surface.state[point],
  };
}

/** Curved faces are not cut into more pieces than this. */
const MOST_PIECES = 10_000;

/**
 * Cuts a quadratic face into linear pieces, halving its edges `times` more than its nodes do. The
 * positions follow the curve, and the values stay linear between nodes.
 */
function divide(nodes: Sample[], dim: number, times: number): Sample[][] {
  const edges = EDGES.slice(0, nodes.length - dim - 1);
  const parents = [...Array.from({ length: dim + 1 }, (_, i) => [i, i]), ...edges];
  const bends = edges.map(([a, b], edge) =>
    nodes[a].position
      .clone()
      .add(nodes[b].position)
      .multiplyScalar(-0.5)
      .add(nodes[dim + 1 + edge].position),
  );
  // A piece's edge runs along one of the face's, and has a quarter of its bend.
  const middle = (a: number, b: number): Sample => {
    const all = [...parents[a], ...parents[b]];
    const odd = (corner: number) => all.filter((other) => other === corner).length % 2 === 1;
    const position = nodes[a].position.clone().add(nodes[b].position).multiplyScalar(0.5);
    position.addScaledVector(bends[edges.findIndex((ends) => ends.every(odd))], 0.25);
    return { ...blend(nodes[a], nodes[b], 0.5), position };
  };
  return linearPieces({ dim, degree: edges.length > 0 ? 2 : 1 }).flatMap((piece) => {
    const corners = piece.map((local) => nodes[local]);
    return times > 0
      ? divide([...corners, ...edges.map(([a, b]) => middle(piece[a], piece[b]))], dim, times - 1)
      : [corners];
  });
}

/** The contact's linear segments or triangles. */
function piecesOf(surface: ContactSurface, contact: number): Sample[][] {
  const { dim, width, nodes } = surface;
  const times = Math.log2(divisionsFor(surface, MOST_PIECES)) - 1;
  return Array.from(surface.body, (_, face) => nodes.subarray(face * width, (face + 1) * width))
    .filter((points) => surface.contact[points[0]] === contact)
    .flatMap((points) =>
      divide(
        Array.from(points, (point) => sampleAt(surface, point)),
        dim,
        times,
      ),
    );
}

function blend(a: Sample, b: Sample, t: number): Sample {
  return {
    position: a.position.clone().lerp(b.position, t),
    pressure: a.pressure + t * (b.pressure - a.pressure),
    frictionLimit: a.frictionLimit + t * (b.frictionLimit - a.frictionLimit),
    shear: a.shear.clone().lerp(b.shear, t),
    state: t < 0.5 ? a.state : b.state,
  };
}

function boundsOf(pieces: Sample[][]): Box3 {
  return new Box3().setFromPoints(pieces.flat().map(({ position }) => position));
}

function cut(triangles: Sample[][], { axis, at }: Section): Segment[] {
  // A plane along the contact's rim must have the contact on its far side, or it cuts nothing.
  const side = at > boundsOf(triangles).getCenter(new Vector3()).getComponent(axis) ? -1 : 1;
  const height = ({ position }: Sample) => side * (position.getComponent(axis) - at);
  const crossing = (low: Sample, high: Sample) =>
    blend(low, high, height(low) / (height(low) - height(high)));
  return triangles.flatMap((corners): Segment[] => {
    const edges = corners.map((corner, i) => [corner, corners[(i + 1) % 3]]);
    const rising = edges.find(([a, b]) => height(a) <= 0 && height(b) > 0);
    const falling = edges.find(([a, b]) => height(a) > 0 && height(b) <= 0);
    return rising && falling
      ? [[crossing(rising[0], rising[1]), crossing(falling[1], falling[0])]]
      : [];
  });
}

/** Joined by position, since each side of a corner has its own point and its own pressure. */
function join(segments: Segment[]): Segment[][] {
  const key = ({ position }: Sample) => position.toArray().join();
  const proper = segments.filter(([a, b]) => key(a) !== key(b));
  const byEnds = new Map(proper.map((segment) => [segment.map(key).join(" "), segment]));
  return chain(proper.map(([a, b]) => [key(a), key(b)])).map((keys) =>
    keys.slice(1).flatMap((end, i) => {
      const segment = byEnds.get(`${keys[i]} ${end}`);
      return segment ? [segment] : [];
    }),
  );
}

export function contactLine(
  { header, contact }: View,
  index: number,
  section?: Section,
): ContactLine {
  const pieces = piecesOf(contact, index);
  const segments = section ? cut(pieces, section) : pieces.map(([a, b]): Segment => [a, b]);
  const size = boundsOf(segments).getSize(new Vector3()).toArray();
  const longest = size.indexOf(Math.max(...size));
  const straight = size.every((length, i) => i === longest || length <= 1e-5 * size[longest]);
  const along = ({ position }: Sample) => position.getComponent(longest) + header.origin[longest];
  const paths = join(segments)
    .map((path) =>
      along(path[0][0]) <= along(path[path.length - 1][1])
        ? path
        : path.map(([a, b]): Segment => [b, a]).reverse(),
    )
    .sort((first, second) => along(first[0][0]) - along(second[0][0]));

  let distance = 0;
  const stations = ([a, b]: Segment) => {
    const step = b.position.clone().sub(a.position);
    distance += step.length();
    return [a, b].map((sample, end) => ({
      ...sample,
      abscissa: straight ? along(sample) : distance - (1 - end) * step.length(),
      shearValue: section ? sample.shear.length() : sample.shear.dot(step) / step.length(),
    }));
  };
  return { axis: straight ? longest : null, runs: paths.map((path) => path.flatMap(stations)) };
}

/** Planes worth charting in 3D: across the contact, through its peak and its centre of pressure. */
export function sectionsOf({ contact }: View, index: number): Section[] {
  const triangles = piecesOf(contact, index);
  if (triangles.length === 0) {
    return [];
  }
  const peak = triangles.flat().reduce((a, b) => (b.pressure > a.pressure ? b : a));
  const bounds = boundsOf(triangles);
  const moment = new Vector3();
  const facing = new Vector3();
  let force = 0;
  let openLessClosed = 0;
  for (const corners of triangles) {
    const triangle = new Triangle(...corners.map(({ position }) => position));
    const load = triangle.getArea() * corners.reduce((sum, { pressure }) => sum + pressure, 0);
    const { x, y, z } = triangle.getNormal(new Vector3());
    moment.addScaledVector(triangle.getMidpoint(new Vector3()), load);
    facing.addScaledVector(new Vector3(x * x, y * y, z * z), peak.pressure > 0 ? load : 1);
    force += load;
    openLessClosed += load > 0 ? -triangle.getArea() : triangle.getArea();
  }
  const centre = force > 0 ? moment.divideScalar(force) : bounds.getCenter(new Vector3());
  // An axis that the whole contact faces gives planes that lie in it, not across it.
  const axes = [0, 1, 2].filter(
    (axis) => facing.getComponent(axis) < 0.9 * facing.manhattanLength(),
  );
  // A small patch is best seen through its peak; a wide one has its peak on the rim.
  const points = Object.entries({ "the centre of pressure": centre, "the peak": peak.position });
  return (openLessClosed > 0 ? points.reverse() : points).flatMap(([through, point]) =>
    axes.map((axis) => ({ axis, at: point.getComponent(axis), through })),
  );
}

/** Stretches of one state. A state holds from its point to halfway to the next. */
export function zonesOf({ runs }: ContactLine): { from: number; to: number; state: number }[] {
  return runs.flatMap((run) => {
    const zones = [{ from: run[0].abscissa, to: run[0].abscissa, state: run[0].state }];
    for (const { abscissa, state } of run) {
      const last = zones[zones.length - 1];
      last.to = state === last.state ? abscissa : (last.to + abscissa) / 2;
      if (state !== last.state) {
        zones.push({ from: last.to, to: abscissa, state });
      }
    }
    return zones;
  });
}
