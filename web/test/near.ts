import assert from "node:assert/strict";

export function near(actual: number, expected: number, tolerance = 1e-6): void {
  const allowed = tolerance * Math.max(Math.abs(expected), 1);
  assert.ok(Math.abs(actual - expected) <= allowed, `${actual} is not ${expected}`);
}
