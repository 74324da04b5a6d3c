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
const COLUMN_GAP = 7;
/** Clear of the buttons and the axes. */
const COLUMN_INSET = { top: 40, bottom: 84 };

/** The middle of a floor lies under the bodies. This corner is in view, with y up or with z. */
function nearCorner({ facets }: Surface): Vector3 {
  return facets.flat().reduce((a, b) => (b.x - b.y + b.z > a.x - a.y + a.z ? b : a));
}

function surfaceLabel(surface: Surface, name: string, marks: Mark[]): Label[] {
  const roles = marks.map(({ role }) => role);
  const glyphs = marks.flatMap((mark) => mark.glyphs);
  const arrows = glyphs.some(({ kind }) => kind === "arrow");
  // Outside a contact lies the other body.
  const inward = surface.isObstacle || roles.includes("contact");
  return spread(surface.facets, 1).map(({ at, normal }) => ({
    at: surface.isObstacle && surface.facets.length === 2 ? at.lerp(nearCorner(surface), 0.9) : at,
    toward: inward ? normal.clone().negate() : normal,
    distance: surface.isObstacle ? 16 : arrows && !inward ? 36 : glyphs.length > 0 ? 17 : 6,
    lines: [
      { text: name, style: roles.length > 0 ? "used" : "unused" },
      ...marks.flatMap(({ text, role }) =>
        text.split("\n").map((line) => ({ text: line, style: role })),
      ),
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
  const onSurfaces = [...surfaces].flatMap(([key, surface]) =>
    surfaceLabel(
      surface,
      dim === 3 && bodies.length > 1 ? key : surface.label,
      marks.filter((mark) => mark.surface === surface),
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
      toward: new Vector3(1, -1),
      distance: 6,
      lines: [{ text: name, style: "probe" }],
    })),
    ...onSurfaces.filter(({ lines }) => lines.length === 1),
  ];
}

function sizeOf({ lines }: Label): Vector2 {
  const letters = Math.max(...lines.map(({ text }) => text.length));
  return new Vector2(LETTER_WIDTH * letters + 4, LINE_HEIGHT * lines.length);
}

/** In 2D: each at its own place if that is free, else at the nearest free one above or below. */
function placeBeside(labels: Label[], rig: Rig): Box2[] {
  const taken: Box2[] = [];
  for (const label of labels) {
    const size = sizeOf(label);
    const way = rig.projectDirection(label.toward);
    const edge = way.clone().divideScalar(Math.max(Math.abs(way.x), Math.abs(way.y), 0.3));
    const anchor = rig.project(label.at);
    const centre = anchor
      .clone()
      .addScaledVector(way, label.distance)
      .addScaledVector(edge.multiply(size), 0.5);
    if (new Box2(new Vector2(), rig.size).containsPoint(anchor)) {
      const half = size.clone().multiplyScalar(0.5);
      centre.clamp(half, rig.size.clone().sub(half));
    }
    const boxes = [0, 1, -1, 2, -2, 3, -3, 4, -4].map((steps) =>
      new Box2().setFromCenterAndSize(new Vector2(centre.x, centre.y + 9 * steps), size),
    );
    taken.push(boxes.find((box) => !taken.some((other) => other.intersectsBox(box))) ?? boxes[0]);
  }
  return taken;
}

/** In 3D, where faces lie behind one another: in a column on either side, in their anchors' order. */
function placeInColumns(labels: Label[], rig: Rig): Box2[] {
  const items = labels.map((label) => ({
    anchor: rig.project(label.at),
    size: sizeOf(label),
    box: new Box2(),
  }));
  const fromLeft = [...items].sort((a, b) => a.anchor.x - b.anchor.x);
  const half = Math.ceil(items.length / 2);
  [fromLeft.slice(0, half), fromLeft.slice(half)].forEach((column, right) => {
    let top = COLUMN_INSET.top;
    let below = column.reduce((sum, { size }) => sum + size.y + COLUMN_GAP, 0);
    for (const { anchor, size, box } of column.sort((a, b) => a.anchor.y - b.anchor.y)) {
      top = Math.max(
        top,
        Math.min(anchor.y - size.y / 2, rig.size.y - COLUMN_INSET.bottom - below),
      );
      box.min.set(right ? rig.size.x - COLUMN_GAP - size.x : COLUMN_GAP, top);
      box.max.addVectors(box.min, size);
      top += size.y + COLUMN_GAP;
      below -= size.y + COLUMN_GAP;
    }
  });
  return items.map(({ box }) => box);
}

function Leader({ box, to }: { box: Box2; to: Vector2 }) {
  const x = to.x > box.max.x ? box.max.x : box.min.x;
  const dot = "m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0 -3 0";
  return <path class="leader" d={`M${x} ${(box.min.y + box.max.y) / 2}L${to.x} ${to.y}${dot}`} />;
}

export function Labels({ labels, rig, dim }: { labels: Label[]; rig: Rig; dim: number }) {
  const boxes = (dim === 2 ? placeBeside : placeInColumns)(labels, rig);
  return (
    <g class="labels">
      {dim === 3 && boxes.map((box, i) => <Leader box={box} to={rig.project(labels[i].at)} />)}
      {boxes.flatMap(({ min, max }, i) =>
        labels[i].lines.map(({ text, style }, line) => (
          <text class={style} x={(min.x + max.x) / 2} y={min.y + LINE_HEIGHT * (line + 0.5)}>
            {text}
          </text>
        )),
      )}
    </g>
  );
}
