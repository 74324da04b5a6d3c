/** The parts of the drawing that are SVG: symbols in any dimension, and the shapes in 2D. */
import { useId, useMemo } from "preact/hooks";
import { Vector2, type Vector3 } from "three";
import { type Glyph, type Mark, ROLE_COLOURS } from "./conditions";
import { type Face, type Facet, facetsOf, polylines } from "./faces";
import type { Sketch } from "./sketch";

const BODY_COLOURS = ["#dde6f0", "#ece5d8", "#e0eadf", "#e9e0ec"];

/** As much of a camera as the shapes need; a thumbnail has no more. */
export interface Projection {
  project: (point: Vector3) => Vector2;
  projectDirection: (direction: Vector3) => Vector2;
  facesAway: (normal: Vector3) => boolean;
}

function pathOf(lines: Vector3[][], view: Projection): string {
  const pixels = (point: Vector3) =>
    view
      .project(point)
      .toArray()
      .map((c) => c.toFixed(1));
  return lines.map((line) => `M${line.map((point) => pixels(point).join(" ")).join("L")}`).join("");
}

type PathProps = { view: Projection; class?: string; fill?: string; stroke?: string };

function Lines({ facets, view, ...attributes }: PathProps & { facets: Facet[] }) {
  const lines = useMemo(() => polylines(facets), [facets]);
  return <path d={pathOf(lines, view)} {...attributes} />;
}

function Shape({ faces, ...props }: PathProps & { faces: Face[] }) {
  return <Lines facets={useMemo(() => facetsOf(faces), [faces])} {...props} />;
}

export function FlatShapes(props: { sketch: Sketch; marks: Mark[]; view: Projection }) {
  const { sketch, marks, view } = props;
  const id = useId();
  return (
    <g class="shapes">
      <pattern
        id={id}
        width="6"
        height="6"
        patternUnits="userSpaceOnUse"
        patternTransform="rotate(45)"
      >
        <path class="hatch" d="M3 0V6" />
      </pattern>
      {sketch.obstacles.map((faces) => (
        <Shape class="obstacle" faces={faces} view={view} fill={`url(#${id})`} />
      ))}
      {sketch.bodies.map(({ faces, regions, boxes }, index) => (
        <g>
          <Shape class="body" faces={faces} view={view} fill={BODY_COLOURS[index % 4]} />
          <clipPath id={`${id}-${index}`}>
            {regions.length > 0 && <Shape faces={faces} view={view} />}
          </clipPath>
          <g clip-path={`url(#${id}-${index})`}>
            {regions.map((region) => (
              <Shape class="region" faces={region.faces} view={view} />
            ))}
          </g>
          {boxes.map(({ min, max }) => {
            const [a, b] = [view.project(min), view.project(max)];
            return <path class="selector" d={`M${a.x} ${a.y}H${b.x}V${b.y}H${a.x}Z`} />;
          })}
        </g>
      ))}
      {marks
        .filter(({ surface }) => !surface.isObstacle)
        .map(({ role, surface }) => (
          <Lines class="marked" facets={surface.facets} view={view} stroke={ROLE_COLOURS[role]} />
        ))}
    </g>
  );
}

/** Drawn along +x from the surface, and then turned to stand outside the body. */
function GlyphPath({ glyph, view, size }: { glyph: Glyph; view: Projection; size: number }) {
  const { kind, direction, normal } = glyph;
  const along = view.projectDirection(direction);
  const facing = direction.clone().normalize().dot(normal);
  const tangential = Math.abs(facing) < 0.2;
  const outward = facing > -0.2;
  const length = Math.max(30 * direction.length() * along.length(), 8);
  const clearance = tangential ? view.projectDirection(normal).multiplyScalar(5) : new Vector2();
  const { x, y } = view.project(glyph.at).addScaledVector(clearance, size);
  const angle = (Math.atan2(along.y, along.x) * 180) / Math.PI + (outward ? 0 : 180);
  const start = tangential ? -length / 2 : 0;
  const paths = {
    pin: "M0 0l9 -4.5v9z",
    clamp: "M0 -6v12M1 -6l7 5M1 -1l7 5M1 4l7 5",
    roller: "M0.5 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0M9 -7v14",
    arrow: outward ? `M${start} 0h${length}l-7 -2.6v5.2l7 -2.6` : `M${length} 0H0l7 -2.6v5.2L0 0`,
  };
  const transform = `translate(${x} ${y}) rotate(${angle}) scale(${size})`;
  return (
    <path
      class={view.facesAway(normal) ? `${kind} behind` : kind}
      d={paths[kind]}
      transform={transform}
    />
  );
}

export function Glyphs({ marks, view, size }: { marks: Mark[]; view: Projection; size: number }) {
  return (
    <>
      {marks.map(({ role, glyphs }) => (
        <g class={`glyphs ${role}`} style={{ color: ROLE_COLOURS[role] }}>
          {glyphs.map((glyph) => (
            <GlyphPath glyph={glyph} view={view} size={size} />
          ))}
        </g>
      ))}
    </>
  );
}

export function Probes({ sketch, view }: { sketch: Sketch; view: Projection }) {
  return (
    <>
      {sketch.probes.map(({ at }) => {
        const { x, y } = view.project(at);
        return <circle class="probe" cx={x} cy={y} r={3.5} />;
      })}
    </>
  );
}
