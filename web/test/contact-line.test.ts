import assert from "node:assert/strict";
import { test } from "node:test";
import { contactLine, sectionsOf, zonesOf } from "../src/result/contact-line";
import type { View } from "../src/view/view-file";
import { near } from "./near";

/** A contact with a pressure of 1 + x and a shear of -2 along x, which slips beyond x = 1.5. */
function viewOf(points: number[][], faces: number[][]): View {
  const dim = faces[0].length;
  const each = (value: (point: number[]) => number | number[]) =>
    Float32Array.from(points.flatMap(value));
  const contact = {
    dim: dim - 1,
    degree: 1,
    width: dim,
    count: faces.length,
    nodes: Uint32Array.from(faces.flat()),
    body: new Uint32Array(faces.length),
    contact: new Uint32Array(points.length),
    state: Uint32Array.from(points, ([x]) => (x > 1.5 ? 3 : 2)),
    position: each((point) => point),
    pressure: each(([x]) => 1 + x),
    frictionLimit: each(() => 2),
    shear: each(() => [-2, 0, 0]),
  };
  return { header: { dim, origin: [10, 0, 0] }, contact } as View;
}

void test("a straight contact is charted from the left, however its faces are listed", () => {
  const points = [1, 3, 0, 2].map((x) => [x, 5, 0]);
  const line = contactLine(
    viewOf(points, [
      [3, 0],
      [0, 2],
      [1, 3],
    ]),
    0,
  );
  assert.equal(line.axis, 0);
  assert.ok(line.runs.flat().length >= points.length);
  for (const { abscissa, pressure, shearValue } of line.runs.flat()) {
    assert.deepEqual([pressure, shearValue], [abscissa - 9, -2]);
  }
  assert.deepEqual(zonesOf(line), [
    { from: 10, to: 11.5, state: 2 },
    { from: 11.5, to: 13, state: 3 },
  ]);
});

void test("a contact round a corner is one line, charted by distance", () => {
  const points = [
    [0, 0, 0],
    [3, 0, 0],
    [3, 0, 0],
    [3, 1, 0],
  ];
  const { axis, runs } = contactLine(
    viewOf(points, [
      [2, 3],
      [0, 1],
    ]),
    0,
  );
  assert.equal(axis, null);
  assert.deepEqual(
    runs.map((run) => run.map(({ abscissa }) => abscissa)),
    [[0, 3, 3, 4]],
  );
});

void test("each section of a square crosses all of it, also along its rim", () => {
  const points = [
    [0, 0, 0],
    [2, 0, 0],
    [2, 2, 0],
    [0, 2, 0],
    [1, 1, 0],
  ];
  const view = viewOf(
    points,
    [0, 1, 2, 3].map((i) => [i, (i + 1) % 4, 4]),
  );
  const sections = sectionsOf(view, 0);
  assert.deepEqual(
    sections.map(({ axis }) => axis),
    [0, 1, 0, 1],
  );
  for (const section of sections) {
    const [run, ...others] = contactLine(view, 0, section).runs;
    assert.equal(others.length, 0);
    near(run[run.length - 1].abscissa - run[0].abscissa, 2);
    run.forEach(({ position, pressure }) => near(pressure, 1 + position.x));
  }
});

void test("distance along a curved contact is measured on the curve", () => {
  const onCircle = (degrees: number, z: number) => [
    Math.cos((degrees * Math.PI) / 180),
    Math.sin((degrees * Math.PI) / 180),
    z,
  ];
  const points = [0, 1, 2].flatMap((z) => [0, 30, 60].map((degrees) => onCircle(degrees, z)));
  const curved = (dim: number, faces: number[][]) => {
    const view = viewOf(points, faces);
    Object.assign(view.contact, { dim, degree: 2 });
    return view;
  };
  const strip = curved(2, [
    [0, 2, 8, 1, 5, 4],
    [0, 8, 6, 4, 7, 3],
  ]);
  for (const { runs } of [
    contactLine(curved(1, [[0, 2, 1]]), 0),
    contactLine(strip, 0, { axis: 2, at: 0.7, through: "" }),
  ]) {
    assert.equal(runs.length, 1);
    // The parabola is 1.0460 long; the chords through its nodes make 1.0353.
    assert.ok(Math.abs(runs[0][runs[0].length - 1].abscissa - 1.046) < 1e-3);
  }
});
