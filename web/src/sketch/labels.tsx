/** Names and values in the drawing, moved aside where they would overlap. */
import { Box2, Vector2, Vector3 } from "three";
import type { Rig } from "../scene/rig";
import type { Mark } from "./conditions";
import { boundsOf, type Face } from "./faces";
import { spread } from "./sites";
import type { Sketch, Surface } from "./sketch";

export interface Label {
  at: Vector3;
  /** The side of `at` that it stands on, and how many pixels away. */
  toward: Vector3;
  distance: number;
  lines: { text: string; style: string }[];
}

const LINE_HEIGHT = 14;
const LETTER_WIDTH = 6.1;

function surfaceLabel(surface: Surface, marks: Mark[], dim: number): Label[] {
  const roles = marks.map(({ role }) => role);
  const glyphs = marks.flatMap((mark) => mark.glyphs);
  const arrows = glyphs.some(({ kind }) => kind === "arrow");
  // Outside a contact lies the other body.
  const inward = surface.isObstacle || (dim === 2 && roles.includes("contact"));
  return spread(surface.facets, 1).map(({ at, normal }) => ({
    at: surface.isObstacle && dim === 3 && surface.facets.length === 2 ? surface.facets[0][1] : at,
    toward: inward ? normal.clone().negate() : normal,
    distance: surface.isObstacle ? 16 : arrows && !inward ? 36 : glyphs.length > 0 ? 17 : 6,
    lines: [
      { text: surface.label, style: roles.length > 0 ? "used" : "unused" },
      ...marks.map(({ text, role }) => ({ text, style: role })),
    ],
  }));
}

/** In 2D, the middle of the widest stretch of material at half height; it may not be convex. */
function inside(faces: Face[], dim: number): Vector3 {
  const centre = boundsOf(faces).getCenter(new Vector3());
  const crossings = (dim === 2 ? faces.flatMap((face) => face.facets) : [])
    .filter(([a, b]) => a.y > centre.y !== b.y > centre.y)
    .map(([a, b]) => a.x + ((b.x - a.x) * (centre.y - a.y)) / (b.y - a.y))
    .sort((a, b) => a - b);
  let widest = 0;
  for (let i = 0; i + 1 < crossings.length; i += 2) {
    if (crossings[i + 1] - crossings[i] > widest) {
      widest = crossings[i + 1] - crossings[i];
      centre.x = crossings[i] + widest / 2;
    }
  }
  return centre;
}

/** The most important come first, and get the best places. */
export function readLabels({ dim, bodies, surfaces, probes }: Sketch, marks: Mark[]): Label[] {
  const within = (faces: Face[], lines: Label["lines"]) => ({
    at: inside(faces, dim),
    toward: new Vector3(),
    distance: 0,
    lines,
  });
  const onSurfaces = [...surfaces.values()].flatMap((surface) =>
    surfaceLabel(
      surface,
      marks.filter((mark) => mark.surface === surface),
      dim,
    ),
  );
  return [
    ...onSurfaces.filter(({ lines }) => lines.length > 1),
    ...bodies.flatMap(({ name, details, faces, regions }) => [
      within(faces, [
        { text: name, style: "body" },
        ...details.map((text) => ({ text, style: "" })),
      ]),
      ...regions.map((region) => within(region.faces, [{ text: region.material, style: "" }])),
    ]),
    ...probes.map(({ name, at }) => ({
      at,
      toward: new Vector3(1, 1, dim - 2),
      distance: 6,
      lines: [{ text: name, style: "probe" }],
    })),
    ...onSurfaces.filter(({ lines }) => lines.length === 1),
  ];
}

/** The label's own place if that is free, else the nearest free one above or below. */
function place({ at, toward, distance, lines }: Label, rig: Rig, taken: Box2[]): Box2 {
  const letters = Math.max(...lines.map(({ text }) => text.length));
  const size = new Vector2(LETTER_WIDTH * letters + 4, LINE_HEIGHT * lines.length);
  const way = rig.projectDirection(toward);
  const edge = way.clone().divideScalar(Math.max(Math.abs(way.x), Math.abs(way.y), 0.3));
  const anchor = rig.project(at);
  const centre = anchor
    .clone()
    .addScaledVector(way, distance)
    .addScaledVector(edge.multiply(size), 0.5);
  if (new Box2(new Vector2(), rig.size).containsPoint(anchor)) {
    const half = size.clone().multiplyScalar(0.5);
    centre.clamp(half, rig.size.clone().sub(half));
  }
  const boxes = [0, 1, -1, 2, -2, 3, -3, 4, -4].map((steps) =>
    new Box2().setFromCenterAndSize(new Vector2(centre.x, centre.y + 9 * steps), size),
  );
  return boxes.find((box) => !taken.some((other) => other.intersectsBox(box))) ?? boxes[0];
}

export function Labels({ labels, rig }: { labels: Label[]; rig: Rig }) {
  const taken: Box2[] = [];
  return (
    <g class="labels">
      {labels.flatMap((label) => {
        const box = place(label, rig, taken);
        taken.push(box);
        return label.lines.map(({ text, style }, line) => (
          <text
            class={style}
            x={(box.min.x + box.max.x) / 2}
            y={box.min.y + LINE_HEIGHT * (line + 0.5)}
          >
            {text}
          </text>
        ));
      })}
    </g>
  );
}
