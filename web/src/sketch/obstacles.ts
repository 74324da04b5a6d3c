/** Rigid obstacles. Those without end are drawn a little larger than the bodies. */
import { type Box3, Vector3 } from "three";
import { asObject, type JsonObject } from "../common/json";
import type { Face } from "./faces";
import { readNumber, readVector } from "./outline";
import { cylinder, shapeFaces } from "./shapes";

/** `faces` is all that is drawn, and `front` the part that bodies can touch. */
export interface ObstacleShape {
  faces: Face[];
  front: Face[];
}

/** Half of a box's width along a unit vector, and a margin. */
function reach(bodies: Box3, { x, y, z }: Vector3): number {
  const size = bodies.getSize(new Vector3());
  return size.dot(new Vector3(Math.abs(x), Math.abs(y), Math.abs(z))) / 2 + 0.07 * size.length();
}

function plane({ point, normal }: JsonObject, dim: number, bodies: Box3): ObstacleShape {
  const [origin, out] = [readVector(point), readVector(normal).normalize()];
  const centre = bodies.getCenter(new Vector3()).sub(origin).projectOnPlane(out).add(origin);
  const across = (Math.abs(out.z) > 0.9 ? new Vector3(0, 1, 0) : new Vector3(0, 0, 1))
    .cross(out)
    .normalize();
  const u = across.clone().multiplyScalar(reach(bodies, across));
  const at = (along: number, other: Vector3, by: number) =>
    centre.clone().addScaledVector(u, along).addScaledVector(other, by);
  if (dim === 2) {
    const depth = 0.025 * bodies.getSize(new Vector3()).length();
    const corners = [at(-1, out, 0), at(1, out, 0), at(1, out, -depth), at(-1, out, -depth)];
    const faces = corners.map((c, i) => ({ names: [], facets: [[c, corners[(i + 1) % 4]]] }));
    return { faces, front: faces.slice(0, 1) };
  }
  const v = out.clone().cross(across);
  const half = reach(bodies, v);
  const [a, b, c, d] = [at(-1, v, -half), at(1, v, -half), at(1, v, half), at(-1, v, half)];
  const faces = [
    {
      names: [],
      facets: [
        [a, b, c],
        [a, c, d],
      ],
    },
  ];
  return { faces, front: faces };
}

function endlessCylinder({ base, axis, radius }: JsonObject, bodies: Box3): Face[] {
  const [origin, along] = [readVector(base), readVector(axis).normalize()];
  const half = reach(bodies, along);
  const middle = bodies.getCenter(new Vector3()).sub(origin).dot(along);
  const start = origin.addScaledVector(along, middle - half);
  return cylinder(start, along.multiplyScalar(2 * half), readNumber(radius)).slice(0, 1);
}

/** Throws Unreadable. */
export function obstacleShape(obstacle: JsonObject, dim: number, bodies: Box3): ObstacleShape {
  if (obstacle.plane !== undefined) {
    return plane(asObject(obstacle.plane), dim, bodies);
  }
  const faces =
    dim === 3 && obstacle.cylinder !== undefined
      ? endlessCylinder(asObject(obstacle.cylinder), bodies)
      : shapeFaces(obstacle, dim);
  return { faces, front: faces };
}
