/** A job's supports, loads and contacts, as marks on the surfaces that they name. */
import { Vector3 } from "three";
import { formatNumber } from "../common/format";
import { asList, asNumber, asObject, asText, isObject, type JsonObject } from "../common/json";
import { AXES } from "../scene/axes";
import { facetMeasure } from "./faces";
import { readVector } from "./outline";
import { type Site, spread } from "./sites";
import { objectsIn, readable, type Sketch, type Surface } from "./sketch";

export const ROLE_COLOURS = { support: "#1f66ad", load: "#c4500b", contact: "#0b8560" };
export type Role = keyof typeof ROLE_COLOURS;

export interface Glyph extends Site {
  kind: "arrow" | "pin" | "roller" | "clamp";
  /** The way that an arrow points, or the axis that a pin holds. Its length sizes an arrow. */
  direction: Vector3;
}

export interface Mark {
  role: Role;
  surface: Surface;
  /** Its lines are parted by newlines. */
  text: string;
  glyphs: Glyph[];
}

type GlyphsAt = (site: Site) => Pick<Glyph, "kind" | "direction">[];

/** A number, or {value, gradient}. */
function fieldAt(field: unknown, point: Vector3): number {
  const { value, gradient } = asObject(field);
  const slope = readable(() => readVector(gradient).dot(point)).at(0) ?? 0;
  return asNumber(field) ?? (asNumber(value) ?? 0) + slope;
}

function describeField(field: unknown): string {
  return isObject(field) ? "linear" : formatNumber(asNumber(field));
}

function marksOn(sketch: Sketch, on: unknown, role: Role, text: string, at?: GlyphsAt): Mark[] {
  const names = typeof on === "string" ? [on] : asList(on).map(asText);
  const size = sketch.bounds.getSize(new Vector3()).length();
  return names.flatMap((name) => {
    const surface = sketch.surfaces.get(name);
    if (!surface) {
      return [];
    }
    const measure = surface.facets.reduce((sum, facet) => sum + facetMeasure(facet), 0);
    const count = sketch.dim === 2 ? Math.min(Math.max((18 * measure) / size, 2), 24) : 5;
    const glyphs = (at ? spread(surface.facets, Math.round(count)) : []).flatMap(
      (site) => at?.(site).map((glyph) => ({ ...site, ...glyph })) ?? [],
    );
    const longest = Math.max(...glyphs.map(({ direction }) => direction.length()));
    const scaled = glyphs
      .filter(({ direction }) => direction.length() > 0)
      .map((glyph) => ({ ...glyph, direction: glyph.direction.clone().divideScalar(longest) }));
    return [{ role, surface, text, glyphs: scaled }];
  });
}

function supportMarks(sketch: Sketch, { on, sliding, displacement }: JsonObject): Mark[] {
  if (sliding) {
    return marksOn(sketch, on, "support", "sliding", ({ normal }) => [
      { kind: "roller", direction: normal },
    ]);
  }
  const given = asObject(displacement);
  const held = AXES.filter((axis) => axis in given);
  const clamped = held.length === sketch.dim && held.every((axis) => asNumber(given[axis]) === 0);
  const text = held.map((axis) => `u${axis} = ${describeField(given[axis])}`).join("\n");
  if (clamped) {
    return marksOn(sketch, on, "support", "fixed", ({ normal }) => [
      { kind: "clamp", direction: normal },
    ]);
  }
  return marksOn(sketch, on, "support", text, ({ at }) => {
    const moved = new Vector3(...AXES.map((axis) => fieldAt(given[axis], at)));
    const pins = held
      .filter((axis) => asNumber(given[axis]) === 0)
      .map((axis) => new Vector3().setComponent(AXES.indexOf(axis), 1));
    return [
      { kind: "arrow", direction: moved.normalize() },
      ...pins.map((direction) => ({ kind: "pin" as const, direction })),
    ];
  });
}

function loadMarks(sketch: Sketch, { on, pressure, traction, force }: JsonObject): Mark[] {
  if (pressure !== undefined) {
    return marksOn(sketch, on, "load", `pressure ${describeField(pressure)}`, ({ at, normal }) => [
      { kind: "arrow", direction: normal.clone().multiplyScalar(-fieldAt(pressure, at)) },
    ]);
  }
  const components = asList(traction ?? force).slice(0, 3);
  const text = `${traction ? "traction" : "force"} (${components.map(describeField).join(", ")})`;
  return marksOn(sketch, on, "load", text, ({ at }) => [
    { kind: "arrow", direction: new Vector3(...components.map((field) => fieldAt(field, at))) },
  ]);
}

function contactMarks(sketch: Sketch, contact: JsonObject): Mark[] {
  const { name, between, friction, friction_limit, gap, offset } = contact;
  const law = friction_limit
    ? `τ ≤ ${describeField(friction_limit)}`
    : `μ = ${describeField(friction ?? 0)}`;
  const text = [
    `${asText(name)}, ${law}`,
    ...(gap === undefined ? [] : [`gap ${describeField(gap)}`]),
    ...(offset === undefined
      ? []
      : [`offset ${offset === "touch" ? "to touch" : describeField(offset)}`]),
  ].join("\n");
  return asList(between).flatMap((side, index) =>
    marksOn(sketch, side, "contact", index === 0 ? text : asText(name)),
  );
}

export function readMarks(job: JsonObject, sketch: Sketch): Mark[] {
  return [
    ...objectsIn(job.supports).flatMap((support) => supportMarks(sketch, support)),
    ...objectsIn(job.loads).flatMap((load) => loadMarks(sketch, load)),
    ...objectsIn(job.contacts).flatMap((contact) => contactMarks(sketch, contact)),
  ];
}
