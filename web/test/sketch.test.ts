import assert from "node:assert/strict";
import { test } from "node:test";
import { Vector3 } from "three";
import type { JsonObject } from "../src/common/json";
import { readMarks } from "../src/sketch/conditions";
import { facetMeasure, facetNormal, facetsOf } from "../src/sketch/faces";
import { readLabels } from "../src/sketch/labels";
import { readSketch, type Sketch } from "../src/sketch/sketch";
import { near } from "./near";

const { PI, SQRT1_2 } = Math;

function sketchOf(dim: number, body: JsonObject): Sketch {
  const model = dim === 3 ? "3d" : "plane_strain";
  return readSketch({ model, bodies: [{ name: "b", ...body }] }, () => undefined);
}

/** By the divergence theorem, so it is right only if the surface is closed and faces outward. */
function volumeOf({ bodies, dim }: Sketch): number {
  return facetsOf(bodies[0].faces).reduce(
    (sum, facet) => sum + (facetMeasure(facet) * facetNormal(facet).dot(facet[0])) / dim,
    0,
  );
}

const QUARTER = [
  { at: [0, 0], edge: "foot" },
  { at: [1, 0], edge: "arc", through: [SQRT1_2, SQRT1_2] },
  { at: [0, 1] },
];
const CLOCKWISE = [
  { at: [0, 0] },
  { at: [0, 1], edge: "arc", through: [SQRT1_2, SQRT1_2] },
  { at: [1, 0], edge: "foot" },
];
const HOLES = [{ name: "bore", circle: { center: [0.4, 0.4], radius: 0.2 } }];
const SQUARE = {
  nodes: [
    [1, 1],
    [3, 1],
    [3, 3],
    [1, 3],
  ],
  cells: [
    [0, 1, 2],
    [0, 3, 2],
  ],
  boundaries: { top: [[3, 2]] },
};
const TETRAHEDRON = {
  nodes: [
    [1, 1, 1],
    [4, 1, 1],
    [1, 3, 1],
    [1, 1, 2],
  ],
  cells: [[1, 0, 2, 3]],
  boundaries: { foot: [[0, 1, 2]] },
};

const BRICK = [0, 2].flatMap((z) => SQUARE.nodes.map((node) => [...node, z]));

/** Dimension, geometry, volume, and some boundaries' mean outward directions. */
const SHAPES: [number, JsonObject, number, Record<string, number[]>][] = [
  [2, { rectangle: { min: [1, 2], max: [4, 4] } }, 6, { left: [-1, 0], top: [0, 1] }],
  [2, { circle: { center: [5, 1], radius: 2 } }, 4 * PI, {}],
  [2, { outline: QUARTER, holes: HOLES }, PI * 0.21, { foot: [0, -1], arc: [1, 1] }],
  [2, { outline: CLOCKWISE }, PI / 4, { foot: [0, -1], arc: [1, 1] }],
  [2, { mesh: SQUARE }, 4, { top: [0, 1] }],
  [2, { mesh: { ...SQUARE, cells: [[3, 2, 1, 0]] } }, 4, { top: [0, 1] }],
  [
    3,
    {
      mesh: {
        nodes: BRICK,
        cells: [[0, 1, 2, 3, 4, 5, 6, 7]],
        boundaries: { top: [[4, 5, 6, 7]] },
      },
    },
    8,
    { top: [0, 0, 1] },
  ],
  [
    3,
    {
      mesh: {
        nodes: BRICK,
        cells: [
          [0, 1, 2, 4, 5, 6],
          [0, 3, 2, 4, 7, 6],
        ],
      },
    },
    8,
    {},
  ],
  [3, { mesh: { nodes: BRICK, cells: [[0, 1, 2, 3, 4]] } }, 8 / 3, {}],
  [3, { mesh: TETRAHEDRON }, 1, { foot: [0, 0, -1] }],
  [
    3,
    { box: { min: [1, 1, 1], max: [2, 3, 4] } },
    6,
    { xmin: [-1, 0, 0], ymax: [0, 1, 0], zmin: [0, 0, -1] },
  ],
  [3, { cylinder: { base: [1, 1, 1], axis: [3, 4, 0], radius: 2 } }, 20 * PI, { top: [3, 4, 0] }],
  [3, { sphere: { center: [1, 2, 3], radius: 3 } }, 36 * PI, {}],
  [
    3,
    { extrude: { outline: CLOCKWISE, holes: HOLES, from: 1, to: 3 } },
    PI * 0.42,
    { zmax: [0, 0, 1] },
  ],
  [
    3,
    { revolve: { outline: QUARTER, degrees: 90 } },
    PI / 6,
    { start: [0, 0, 1], end: [-1, 0, 0], arc: [1, 1, -1] },
  ],
];

for (const [dim, geometry, volume, normals] of SHAPES) {
  void test(`${Object.keys(geometry).join(" with ")} in ${dim}D has its volume and its names`, () => {
    const sketch = sketchOf(dim, { geometry });
    // Circles are drawn with 96 sides, which loses up to 0.2% of a sphere.
    near(volumeOf(sketch), volume, 3e-3);
    for (const [name, expected] of Object.entries(normals)) {
      const mean = (sketch.surfaces.get(`b.${name}`)?.facets ?? []).reduce(
        (sum, facet) => sum.addScaledVector(facetNormal(facet), facetMeasure(facet)),
        new Vector3(),
      );
      near(mean.normalize().dot(new Vector3(...expected).normalize()), 1);
    }
  });
}

void test("a box names the faces that lie wholly in it", () => {
  const boundaries = { low: { within: { min: [-1, -1], max: [9, 0.5] } } };
  const { surfaces } = sketchOf(2, { geometry: { outline: QUARTER }, boundaries });
  assert.ok(surfaces.get("b.foot")?.facets.length);
  assert.deepEqual(surfaces.get("b.low")?.facets, surfaces.get("b.foot")?.facets);
});

void test("a pressure's arrows push, and grow as it does", () => {
  const sketch = sketchOf(2, { geometry: { rectangle: { min: [0, 0], max: [4, 1] } } });
  const [{ glyphs }] = readMarks(
    { loads: [{ on: "b.top", pressure: { value: 0, gradient: [2, 0] } }] },
    sketch,
  );
  const farthest = Math.max(...glyphs.map(({ at }) => at.x));
  assert.ok(glyphs.length > 4);
  glyphs.forEach(({ at, direction }) => near(direction.y, -at.x / farthest));
});

/** Every way to put a wrong value in the place of one part of a JSON value. */
function spoiled(value: unknown): unknown[] {
  const wrong = [null, "x", 0, -1, [], {}, 1e308];
  if (typeof value !== "object" || value === null) {
    return wrong;
  }
  const parts = Object.entries(value).flatMap(([key, part]) =>
    spoiled(part).map((bad) =>
      Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: bad }),
    ),
  );
  return [...wrong, ...parts];
}

void test("no half-typed job makes the drawing throw", () => {
  for (const [dim, geometry] of SHAPES.filter(([, shape]) => !shape.sphere)) {
    const rest = {
      obstacles: [{ name: "floor", plane: { point: [0, 0, 0], normal: [0, 1, 0] } }],
      supports: [{ on: ["b.top", "b.foot"], displacement: { x: 0, y: 1 } }],
      loads: [{ on: "b.top", force: [1, 0] }],
      contacts: [{ name: "c", between: ["b.foot", "floor"] }],
    };
    const others = geometry.rectangle || geometry.cylinder ? spoiled(rest) : [];
    const variants = [
      ...spoiled(geometry).map((bad) => ({ ...rest, bodies: [{ name: "b", geometry: bad }] })),
      ...others.map((bad) => Object.assign({ bodies: [{ name: "b", geometry }] }, bad)),
    ];
    for (const variant of variants) {
      const job = { model: dim === 3 ? "3d" : "plane_stress", ...variant };
      assert.doesNotThrow(() => {
        const sketch = readSketch(job, () => undefined);
        readLabels(sketch, readMarks(job, sketch));
      }, JSON.stringify(job));
    }
  }
});
