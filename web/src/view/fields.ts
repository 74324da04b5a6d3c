/** The quantities that can colour the mesh. */
import type { View } from "./view-file";

export interface Field {
  id: string;
  label: string;
  group: string;
  /** What it has one value for. */
  place: "element" | "node" | "contact";
  palette: "magnitude" | "signed" | "state";
  unit?: string;
  only3d?: boolean;
  values: (view: View) => Float32Array;
}

type Stress = ArrayLike<number>;

export function vonMises(s: Stress): number {
  const normal = (s[0] - s[1]) ** 2 + (s[1] - s[2]) ** 2 + (s[2] - s[0]) ** 2;
  return Math.sqrt(normal / 2 + 3 * (s[3] ** 2 + s[4] ** 2 + s[5] ** 2));
}

/** The eigenvalue of that rank, from 0 for the largest, by Lode's angle. */
export function principal(s: Stress, rank: number): number {
  const mean = (s[0] + s[1] + s[2]) / 3;
  const radius = vonMises(s) / 3;
  if (radius === 0) {
    return mean;
  }
  const [x, y, z] = [s[0] - mean, s[1] - mean, s[2] - mean];
  const determinant =
    x * y * z + 2 * s[3] * s[4] * s[5] - x * s[4] ** 2 - y * s[5] ** 2 - z * s[3] ** 2;
  const angle = Math.acos(Math.min(Math.max(determinant / (2 * radius ** 3), -1), 1)) / 3;
  return mean + 2 * radius * Math.cos(angle - (2 * Math.PI * rank) / 3);
}

/** One value from each run of `width` numbers. */
function reduce(numbers: Float32Array, width: number, to: (run: Float64Array) => number) {
  const run = new Float64Array(width);
  const values = new Float32Array(numbers.length / width);
  for (let i = 0; i < values.length; i++) {
    for (let j = 0; j < width; j++) {
      run[j] = numbers[i * width + j];
    }
    values[i] = to(run);
  }
  return values;
}

export function magnitudes(vectors: Float32Array): Float32Array {
  return reduce(vectors, 3, (v) => Math.sqrt(v[0] ** 2 + v[1] ** 2 + v[2] ** 2));
}

function stress(id: string, label: string, to: (s: Stress) => number): Field {
  const values = (view: View) => reduce(view.stress, 6, to);
  return { id, label, group: "Stress", place: "node", palette: "signed", values };
}

function displacement(id: string, label: string, to: (u: Float32Array) => Float32Array): Field {
  const values = (view: View) => to(view.elements.displacement);
  return { id, label, group: "Displacement", place: "node", palette: "signed", values };
}

function contact(id: string, label: string, values: Field["values"]): Field {
  const group = "Contact surface";
  return { id, label, group, place: "contact", palette: "magnitude", only3d: true, values };
}

export const FIELDS: Field[] = [
  {
    id: "error",
    label: "Error in each element",
    group: "Accuracy",
    place: "element",
    palette: "magnitude",
    unit: "%",
    values: (view) => view.error.map((fraction) => 100 * fraction),
  },
  { ...stress("von_mises", "Von Mises stress", vonMises), palette: "magnitude" },
  ...["xx", "yy", "zz", "xy", "yz", "xz"].map((name, i) => ({
    ...stress(`stress_${name}`, `Stress ${name}`, (s) => s[i]),
    only3d: i > 3,
  })),
  ...["Largest", "Middle", "Smallest"].map((name, rank) =>
    stress(`principal_${rank + 1}`, `${name} principal stress`, (s) => principal(s, rank)),
  ),
  { ...displacement("displacement", "Displacement magnitude", magnitudes), palette: "magnitude" },
  ...["x", "y", "z"].map((name, i) => ({
    ...displacement(`displacement_${name}`, `Displacement ${name}`, (u) =>
      reduce(u, 3, (v) => v[i]),
    ),
    only3d: i === 2,
  })),
  contact("contact_pressure", "Contact pressure", (view) => view.contact.pressure),
  {
    ...contact("contact_state", "Stick and slip", (view) => Float32Array.from(view.contact.state)),
    palette: "state",
  },
  contact("contact_shear", "Contact shear", (view) => magnitudes(view.contact.shear)),
  contact("contact_slip", "Slip distance", (view) => magnitudes(view.contact.slip)),
  contact("contact_gap", "Gap", (view) => view.contact.gap),
];

export function fieldsFor({ header, contact }: View): Field[] {
  return FIELDS.filter(
    (field) =>
      (header.dim === 3 || !field.only3d) && (field.place !== "contact" || contact.count > 0),
  );
}
