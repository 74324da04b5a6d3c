/** The coloured mesh, with its legend, its controls and the values under the pointer. */
import type { ComponentChildren } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Vector2 } from "three";
import { formatCount, formatNumber, formatVector } from "../common/format";
import { AXES } from "../scene/axes";
import type { Rig } from "../scene/rig";
import { Viewport } from "../scene/viewport";
import { STATES } from "./colours";
import { Controls } from "./controls";
import { closedBounds, deformedBounds, upAxis } from "./extent";
import type { Field } from "./fields";
import type { Hit } from "./layer";
import { Legend } from "./legend";
import { type Picture, usePicture } from "./picture";
import type { Settings } from "./settings";
import type { View } from "./view-file";

interface ViewerProps {
  view: View;
  volume: View | undefined;
  settings: Settings;
  change: (changes: Partial<Settings>) => void;
  /** Shown over the picture. */
  children: ComponentChildren;
}

interface Reading {
  /** It says nothing of any later picture. */
  picture: Picture;
  hit: Hit;
  at: Vector2;
  /** The size of the pane. */
  room: Vector2;
}

function Readout({ reading, view, field }: { reading: Reading; view: View; field: Field }) {
  const { hit, at, room } = reading;
  const { dim, origin, bodies } = view.header;
  const place = hit.position.slice(0, dim).map((coordinate, axis) => coordinate + origin[axis]);
  const shift = (near: boolean) => (near ? "14px" : "calc(-100% - 14px)");
  const transform = `translate(${shift(at.x < room.x - 280)}, ${shift(at.y < room.y - 120)})`;
  return (
    <div class="readout no-print" role="status" style={{ left: at.x, top: at.y, transform }}>
      <strong>
        {field.palette === "state"
          ? STATES[hit.value - 1].name
          : formatNumber(hit.value) + (field.unit ?? "")}
      </strong>
      <span>
        {bodies[hit.body]} at <output>{formatVector(place)}</output>
      </span>
      <span>moved by {formatVector(hit.displacement.slice(0, dim), 3)}</span>
    </div>
  );
}

/** Picks at most once a frame, however fast the pointer reports. */
function useReading(picture: Picture) {
  const [reading, setReading] = useState<Reading | null>(null);
  const request = useRef(0);

  const read = (at: Vector2 | null, rig: Rig) => {
    cancelAnimationFrame(request.current);
    request.current = requestAnimationFrame(() => {
      const hit = picture.coloured
        .flatMap((layer) => (at && layer.pick(at, rig.toScreen)) ?? [])
        .sort((a, b) => a.depth - b.depth)
        .at(0);
      setReading(at && hit ? { picture, hit, at, room: rig.size } : null);
    });
  };
  return [reading?.picture === picture ? reading : null, read] as const;
}

function caption({ header }: View, { plane }: Picture, { deformation, hidden }: Settings): string {
  return [
    `${formatCount(header.cell_count)} elements`,
    deformation === 0 ? "undeformed" : `deformation × ${formatNumber(deformation)}`,
    plane &&
      `cut at ${AXES[plane.axis]} = ${formatNumber(plane.at + header.origin[plane.axis], 3)}`,
    hidden.size > 0 && `without ${header.bodies.filter((_, body) => hidden.has(body)).join(", ")}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function Viewer({ view, volume, settings, change, children }: ViewerProps) {
  const { field, deformation } = settings;
  const picture = usePicture(view, volume, settings);
  const [reading, read] = useReading(picture);
  const [up] = useState(() => upAxis(view));
  const bounds = useMemo(() => deformedBounds(view.elements, deformation), [view, deformation]);
  const closed = useMemo(() => closedBounds(view, deformation), [view, deformation]);
  return (
    <div class="viewer" data-step={view.header.step}>
      <Controls view={view} settings={settings} change={change} actual={picture.actual} />
      <Viewport
        label={`The mesh, coloured by ${field.label}`}
        dim={view.header.dim}
        up={up}
        bounds={bounds}
        margin={40}
        objects={picture.objects}
        detail={closed ? { label: "Zoom to contact", box: closed } : undefined}
        onPoint={read}
        overlay={() =>
          reading && <circle class="sight" cx={reading.at.x} cy={reading.at.y} r={3} />
        }
      >
        <p class="caption">{caption(view, picture, settings)}</p>
        {reading && <Readout reading={reading} view={view} field={field} />}
        {children}
      </Viewport>
      <Legend field={field} range={picture.range} actual={picture.actual} />
    </div>
  );
}
