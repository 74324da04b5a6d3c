/** Plane geometry from a job: rectangles, circles and outlines, with their arcs as polylines. */
import { ShapeUtils, Vector2, Vector3 } from "three";
import { asList, asNumber, asObject, asText, type JsonObject } from "../common/json";

/** Thrown for what is half typed or wrong. The server's validation says why. */
export class Unreadable extends Error {}

/** One edge, from its first point to the next edge's first. */
export interface Edge {
  names: string[];
  points: Vector2[];
}

export type Loop = Edge[];

const SEGMENTS_PER_TURN = 96;

export function readNumber(value: unknown): number {
  const number = asNumber(value);
  if (number === undefined) {
    throw new Unreadable();
  }
  return number;
}

export function readVector(value: unknown): Vector3 {
  const numbers = asList(value).map(readNumber);
  if (numbers.length < 2) {
    throw new Unreadable();
  }
  return new Vector3(numbers[0], numbers[1], numbers.at(2) ?? 0);
}

function readPoint(value: unknown): Vector2 {
  const { x, y } = readVector(value);
  return new Vector2(x, y);
}

/** Counter-clockwise for a positive sweep. */
export function arc(centre: Vector2, radius: number, from: number, sweep: number): Vector2[] {
  const count = Math.max(Math.ceil((SEGMENTS_PER_TURN * Math.abs(sweep)) / (2 * Math.PI)), 4);
  return Array.from({ length: count + 1 }, (_, i) => {
    const angle = from + (sweep * i) / count;
    return new Vector2(Math.cos(angle), Math.sin(angle)).multiplyScalar(radius).add(centre);
  });
}

function arcThrough(start: Vector2, through: Vector2, end: Vector2): Vector2[] {
  const [b, c] = [through.clone().sub(start), end.clone().sub(start)];
  const turn = b.cross(c);
  if (Math.abs(turn) <= 1e-12 * b.length() * c.length()) {
    return [start, end];
  }
  const centre = new Vector2(
    c.y * b.lengthSq() - b.y * c.lengthSq(),
    b.x * c.lengthSq() - c.x * b.lengthSq(),
  )
    .divideScalar(2 * turn)
    .add(start);
  const [from, to] = [start, end].map((point) => point.clone().sub(centre).angle());
  const onward = (to - from + 2 * Math.PI) % (2 * Math.PI);
  const sweep = turn > 0 ? onward : onward - 2 * Math.PI;
  return [start, ...arc(centre, centre.distanceTo(start), from, sweep).slice(1, -1), end];
}

export function circleLoop(centre: Vector2, radius: number, names: string[]): Loop {
  return [{ names, points: arc(centre, radius, 0, 2 * Math.PI) }];
}

/** The names go round from the bottom. */
export function rectangleLoop(box: JsonObject, names: string[]): Loop {
  const [min, max] = [readPoint(box.min), readPoint(box.max)];
  const corners = [min, new Vector2(max.x, min.y), max, new Vector2(min.x, max.y)];
  return names.map((name, i) => ({ names: [name], points: [corners[i], corners[(i + 1) % 4]] }));
}

function outlineLoop(outline: unknown, fallback: string): Loop {
  const vertices = asList(outline).map(asObject);
  if (vertices.length < 2) {
    throw new Unreadable();
  }
  return vertices.map(({ at, edge, through }, i) => {
    const [start, end] = [readPoint(at), readPoint(vertices[(i + 1) % vertices.length].at)];
    return {
      names: [asText(edge) || fallback].filter(Boolean),
      points: through === undefined ? [start, end] : arcThrough(start, readPoint(through), end),
    };
  });
}

function readLoop({ rectangle, circle, outline }: JsonObject, holeName?: string): Loop {
  if (rectangle !== undefined) {
    return rectangleLoop(asObject(rectangle), ["bottom", "right", "top", "left"]);
  }
  if (circle !== undefined) {
    const { center, radius } = asObject(circle);
    return circleLoop(readPoint(center), readNumber(radius), [holeName ?? "rim"].filter(Boolean));
  }
  return outlineLoop(outline, holeName ?? "");
}

export function loopPoints(loop: Loop): Vector2[] {
  return loop.flatMap(({ points }) => points.slice(0, -1));
}

function turned(loop: Loop, clockwise: boolean): Loop {
  return ShapeUtils.isClockWise(loopPoints(loop)) === clockwise
    ? loop
    : loop.map(({ names, points }) => ({ names, points: [...points].reverse() })).reverse();
}

/** The outside and then the holes, each with the material on its left. */
export function readLoops(geometry: JsonObject): Loop[] {
  const holes = asList(geometry.holes).map(asObject);
  return [
    turned(readLoop(geometry), false),
    ...holes.map((hole) => turned(readLoop(hole, asText(hole.name)), true)),
  ];
}
