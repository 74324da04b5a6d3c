/** A patch on the graphics card, with a field's values on it. */
import { BufferAttribute, BufferGeometry, type Matrix4, Mesh, Sphere, type Vector2 } from "three";
import type { Field } from "./fields";
import { FieldMaterial, type Look } from "./material";
import { type Patch, sampleElements, sampleNodes } from "./patch";
import type { View } from "./view-file";

export interface Hit {
  depth: number;
  body: number;
  value: number;
  /** Undeformed, from the view's origin. */
  position: number[];
  displacement: number[];
}

/** A cut moves many times over one volume; its field is worked out once. */
const lastValues = new WeakMap<View, { field: Field; values: Float32Array }>();

function valuesOf(view: View, field: Field): Float32Array {
  let last = lastValues.get(view);
  if (last?.field !== field) {
    last = { field, values: field.values(view) };
    lastValues.set(view, last);
  }
  return last.values;
}

export class Layer {
  readonly mesh = new Mesh(new BufferGeometry(), new FieldMaterial());
  /** At each vertex. */
  readonly values: Float32Array;
  private readonly position: Float32Array;
  private readonly displacement: Float32Array;
  private field?: Field;
  private look?: Look;

  constructor(
    private readonly view: View,
    private readonly patch: Patch,
  ) {
    this.position = sampleNodes(patch, patch.source.position, 3);
    this.displacement = sampleNodes(patch, patch.source.displacement, 3);
    this.values = new Float32Array(patch.from.length);
    this.mesh.frustumCulled = false;
    this.mesh.geometry.boundingSphere = new Sphere();
    this.mesh.geometry
      .setAttribute("position", new BufferAttribute(this.position, 3))
      .setAttribute("displacement", new BufferAttribute(this.displacement, 3))
      .setAttribute("value", new BufferAttribute(this.values, 1))
      .setAttribute("barycentric", new BufferAttribute(patch.barycentric, 4, true));
  }

  setField(field: Field): void {
    if (field === this.field) {
      return;
    }
    const values = valuesOf(this.view, field);
    this.values.set(
      field.place === "element"
        ? sampleElements(this.patch, values)
        : sampleNodes(this.patch, values, 1, field.palette === "state" ? "state" : "field"),
    );
    this.mesh.geometry.getAttribute("value").needsUpdate = true;
    this.field = field;
  }

  setLook(look: Look): void {
    this.look = look;
    this.mesh.material.setLook(look);
    this.mesh.renderOrder = look.palette === "ghost" ? 0 : 1;
  }

  /** The nearest point of the layer under a pixel. The camera is orthographic: toScreen is affine. */
  pick(pixel: Vector2, toScreen: Matrix4): Hit | null {
    const { position, displacement } = this;
    const m = toScreen.elements;
    const k = this.look?.deformation ?? 0;
    const screen = (vertex: number, row: number) => {
      const i = 3 * vertex;
      return (
        m[row] * (position[i] + k * displacement[i]) +
        m[row + 4] * (position[i + 1] + k * displacement[i + 1]) +
        m[row + 8] * (position[i + 2] + k * displacement[i + 2]) +
        m[row + 12]
      );
    };
    let nearest: Hit | null = null;
    for (let first = 0; first < this.values.length; first += 3) {
      const ax = screen(first, 0) - pixel.x;
      const bx = screen(first + 1, 0) - pixel.x;
      const cx = screen(first + 2, 0) - pixel.x;
      if ((ax > 0 && bx > 0 && cx > 0) || (ax < 0 && bx < 0 && cx < 0)) {
        continue;
      }
      const [ay, by, cy] = [0, 1, 2].map((i) => screen(first + i, 1) - pixel.y);
      const areas = [bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx];
      const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
      if (weights.every((weight) => weight >= 0)) {
        const depth = weights.reduce((sum, weight, i) => sum + weight * screen(first + i, 2), 0);
        const hit = this.hitAt(first, weights, depth);
        nearest = hit && (!nearest || depth < nearest.depth) ? hit : nearest;
      }
    }
    return nearest;
  }

  dispose(): void {
    this.mesh.geometry.dispose();
    this.mesh.material.dispose();
  }

  private hitAt(first: number, weights: number[], depth: number): Hit | null {
    const blend = (values: Float32Array, width: number, component: number) =>
      weights.reduce((sum, weight, i) => sum + weight * values[(first + i) * width + component], 0);
    const position = [0, 1, 2].map((axis) => blend(this.position, 3, axis));
    const clip = this.look?.clip;
    if (clip && clip.side * (position[clip.axis] - clip.at) > 0) {
      return null;
    }
    const states = this.values.subarray(first, first + 3);
    const shares = states.map((state) =>
      weights.reduce((sum, weight, i) => sum + (states[i] === state ? weight : 0), 0),
    );
    return {
      depth,
      body: this.patch.source.body[this.patch.element[first / 3]],
      value:
        this.field?.palette === "state"
          ? states[shares.indexOf(Math.max(...shares))]
          : blend(this.values, 1, 0),
      position,
      displacement: [0, 1, 2].map((axis) => blend(this.displacement, 3, axis)),
    };
  }
}
