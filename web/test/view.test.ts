import assert from "node:assert/strict";
import { test } from "node:test";
import { Euler, Matrix3, Matrix4, Triangle, Vector3 } from "three";
import { principal, vonMises } from "../src/view/fields";
import { cutPatch, type Patch, sampleNodes, surfacePatch } from "../src/view/patch";
import { parseView, type Simplices } from "../src/view/view-file";
import { near } from "./near";

const CORNERS = [
  [0, 0, 0],
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const EDGES = [
  [0, 1],
  [1, 2],
  [2, 0],
  [0, 3],
  [1, 3],
  [2, 3],
];

function unitSimplex(dim: number, degree: number): Simplices {
  const middles = EDGES.slice(0, degree === 1 ? 0 : 3 * (dim - 1)).map(([a, b]) =>
    CORNERS[a].map((c, i) => (c + CORNERS[b][i]) / 2),
  );
  const points = [...CORNERS.slice(0, dim + 1), ...middles];
  const position = Float32Array.from(points.flat());
  const nodes = Uint32Array.from(points.keys());
  return {
    dim,
    degree,
    width: nodes.length,
    count: 1,
    nodes,
    body: Uint32Array.of(0),
    position,
    displacement: position,
  };
}

function areaOf(patch: Patch): number {
  const position = sampleNodes(patch, patch.source.position, 3);
  let area = 0;
  for (let i = 0; i < position.length; i += 9) {
    area += new Triangle(
      ...[0, 3, 6].map((j) => new Vector3().fromArray(position, i + j)),
    ).getArea();
  }
  return area;
}

void test("principal stresses and von Mises' do not depend on the axes", () => {
  for (const values of [
    [5, -1, -7],
    [3, 3, -2],
    [4, 4, 4],
    [9, 0, 0],
  ]) {
    const turn = new Matrix3().setFromMatrix4(
      new Matrix4().makeRotationFromEuler(new Euler(0.3, 1.1, -0.7)),
    );
    const [a, b, c] = values;
    const s = new Matrix3(a, 0, 0, 0, b, 0, 0, 0, c)
      .premultiply(turn)
      .multiply(turn.transpose()).elements;
    const stress = [s[0], s[4], s[8], s[1], s[5], s[2]];
    values.forEach((value, rank) => near(principal(stress, rank), value));
    near(vonMises(stress), Math.hypot(a - b, b - c, c - a) / Math.SQRT2);
  }
});

for (const degree of [1, 2]) {
  void test(`a triangle of degree ${degree} is covered once, unless its body is hidden`, () => {
    near(areaOf(surfacePatch(unitSimplex(2, degree), new Set())), 0.5);
    assert.equal(surfacePatch(unitSimplex(2, degree), new Set([0])).from.length, 0);
  });

  void test(`sections of a tetrahedron of degree ${degree} have their exact areas`, () => {
    for (const axis of [0, 1, 2]) {
      for (const [at, side] of [
        [0.1, 1],
        [0.3, -1],
        [0.5, 1],
        [0.8, -1],
      ]) {
        const patch = cutPatch(unitSimplex(3, degree), new Set(), { axis, at, side });
        near(areaOf(patch), (1 - at) ** 2 / 2);
        const heights = sampleNodes(patch, patch.source.position, 3).filter(
          (_, i) => i % 3 === axis,
        );
        heights.forEach((height) => near(height, at));
      }
    }
  });
}

/** Edge 12 bulges to (0.7, 0.7), adding 2/3 of its chord times its height to the triangle 012. */
function bulging(dim: number): Simplices {
  const simplex = unitSimplex(dim, 2);
  simplex.position.set([0.7, 0.7], 3 * (dim + 2));
  return simplex;
}

/** Eight chords cut 1/64 off a parabolic segment. */
const BULGING_AREA = 0.5 + (2 / 3) * 0.4 * (1 - 1 / 64);

void test("a curved triangle is drawn out to its curve, and fields keep their range", () => {
  const patch = surfacePatch(bulging(2), new Set());
  near(areaOf(patch), BULGING_AREA);
  const field = sampleNodes(patch, Float32Array.of(1, 0, 0, 0, 0, 0), 1, "field");
  assert.deepEqual([Math.min(...field), Math.max(...field)], [0, 1]);
  const states = sampleNodes(patch, Float32Array.of(1, 3, 3, 1, 3, 1), 1, "state");
  assert.deepEqual(new Set(states), new Set([1, 3]));
});

void test("a section follows a curved cell, also where it passes beyond every node", () => {
  near(areaOf(cutPatch(bulging(3), new Set(), { axis: 2, at: 0, side: 1 }, 8)), BULGING_AREA);
  const lopsided = bulging(3);
  lopsided.position[3 * 5] = 1; // edge 12 now reaches x = 1.125
  assert.ok(areaOf(cutPatch(lopsided, new Set(), { axis: 0, at: 1.05, side: 1 }, 8)) > 0);
});

void test("a view of another version, or no view at all, is refused", () => {
  const bytes = (text: string) => Uint8Array.from(text, (c) => c.charCodeAt(0)).buffer;
  assert.throws(
    () => parseView(bytes("<html>A proxy's own page</html>")),
    /other than a mesh view/,
  );
  assert.throws(() => parseView(bytes("ABUTVIEW\x02\0\0\0\0\0\0\0")), /version 2/);
});
