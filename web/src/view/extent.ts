/** Where things are in a view, for aiming the camera. */
import { Box3, Triangle, Vector3 } from "three";
import { rangeOf } from "../common/range";
import type { UpAxis } from "../scene/rig";
import { magnitudes } from "./fields";
import { ContactState, type Simplices, type View } from "./view-file";

function moved({ position, displacement }: Simplices, node: number, scale: number, to: Vector3) {
  const i = 3 * node;
  return to.set(
    position[i] + scale * displacement[i],
    position[i + 1] + scale * displacement[i + 1],
    position[i + 2] + scale * displacement[i + 2],
  );
}

export function deformedBounds(source: Simplices, scale: number): Box3 {
  const box = new Box3();
  const point = new Vector3();
  for (let node = 0; 3 * node < source.position.length; node++) {
    box.expandByPoint(moved(source, node, scale, point));
  }
  return box;
}

/** Round the faces that touch, with some room; null if none does. */
export function closedBounds({ contact }: View, scale: number): Box3 | null {
  const box = new Box3();
  const point = new Vector3();
  for (let face = 0; face < contact.count; face++) {
    const nodes = contact.nodes.subarray(face * contact.width, (face + 1) * contact.width);
    if (nodes.some((node) => contact.state[node] > ContactState.open)) {
      nodes.forEach((node) => box.expandByPoint(moved(contact, node, scale, point)));
    }
  }
  return box.isEmpty() ? null : box.expandByScalar(0.15 * box.getSize(point).length());
}

/** Jobs do not say which way is up. Parts mostly rest on each other, so the pressure tells. */
export function upAxis({ header, contact }: View): UpAxis {
  const force = { across: 0, z: 0 };
  for (let face = 0; header.dim === 3 && face < contact.count; face++) {
    const nodes = Array.from(
      contact.nodes.subarray(face * contact.width, face * contact.width + 3),
    );
    const triangle = new Triangle(...nodes.map((node) => moved(contact, node, 0, new Vector3())));
    const normal = triangle.getNormal(new Vector3());
    const load = triangle.getArea() * nodes.reduce((sum, node) => sum + contact.pressure[node], 0);
    force.across += Math.abs(load) * Math.hypot(normal.x, normal.y);
    force.z += Math.abs(load * normal.z);
  }
  return header.dim === 2 || force.across > 0.5 * force.z ? "y" : "z";
}

/** A round factor that makes the largest displacement about a twelfth of the model. */
export function visibleDeformation({ elements }: View): number {
  const size = deformedBounds(elements, 0).getSize(new Vector3()).length();
  const largest = rangeOf(magnitudes(elements.displacement)).max;
  return largest > 0 ? Math.max(Number((size / 12 / largest).toPrecision(1)), 1) : 1;
}
