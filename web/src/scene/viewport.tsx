/** A pane with a camera: WebGL below, an SVG overlay above, and buttons that move the view. */
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Box3, type Object3D, Vector2, Vector3 } from "three";
import { AXES } from "./axes";
import { Painter } from "./painter";
import { Rig, type UpAxis } from "./rig";

interface ViewportProps {
  label: string;
  dim: number;
  up: UpAxis;
  bounds: Box3;
  /** Pixels to leave round the model. */
  margin: number;
  /** Drawn with WebGL, again whenever the list is a new one. */
  objects?: Object3D[];
  overlay?: (rig: Rig) => ComponentChildren;
  /** A part of the model that gets a button of its own. */
  detail?: { label: string; box: Box3 };
  /** Where the pointer rests, or the centre after a key; null when it leaves or drags. */
  onPoint?: (at: Vector2 | null, rig: Rig) => void;
  children?: ComponentChildren;
}

function Triad({ rig, dim }: { rig: Rig; dim: number }) {
  return (
    <g
      class="triad"
      transform={`translate(${dim === 2 ? 18 : 42} ${rig.size.y - (dim === 2 ? 18 : 42)})`}
    >
      <rect
        {...(dim === 2
          ? { x: -10, y: -42, width: 52, height: 52 }
          : { x: -39, y: -39, width: 78, height: 78 })}
        rx={6}
      />
      {AXES.slice(0, dim).map((name, axis) => {
        const { x, y } = rig.projectDirection(new Vector3().setComponent(axis, 1));
        return (
          <g key={name}>
            <line x2={24 * x} y2={24 * y} />
            <text x={32 * x} y={32 * y}>
              {name}
            </text>
          </g>
        );
      })}
    </g>
  );
}

function Tools({ rig, dim, detail }: { rig: Rig } & Pick<ViewportProps, "dim" | "detail">) {
  return (
    <div class="viewport-tools no-print">
      {dim === 3 && (
        <div class="segmented">
          {AXES.map((name, axis) => (
            <button key={name} title={`Look along ${name}`} onClick={() => rig.lookAlong(axis)}>
              {name}
            </button>
          ))}
          <button onClick={() => rig.lookAlong(null)}>Oblique</button>
        </div>
      )}
      <div class="segmented">
        <button aria-label="Zoom out" onClick={() => rig.zoomBy(1 / 1.6)}>
          −
        </button>
        <button aria-label="Zoom in" onClick={() => rig.zoomBy(1.6)}>
          +
        </button>
        <button onClick={() => rig.fit()}>Fit</button>
        {detail && <button onClick={() => rig.fit(detail.box)}>{detail.label}</button>}
      </div>
    </div>
  );
}

function Canvas({ rig, objects, frame }: { rig: Rig; objects: Object3D[]; frame: number }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [painter, setPainter] = useState<Painter>();
  const [restorations, setRestorations] = useState(0);
  useLayoutEffect(() => {
    if (!canvas.current) {
      return;
    }
    const created = new Painter(canvas.current);
    canvas.current.addEventListener("webglcontextrestored", () => setRestorations((n) => n + 1));
    setPainter(created);
    return () => created.dispose();
  }, []);
  useLayoutEffect(() => painter?.paint(objects, rig), [painter, objects, rig, frame, restorations]);
  return <canvas ref={canvas} />;
}

export function Viewport(props: ViewportProps) {
  const { dim, up, bounds, margin, objects, onPoint } = props;
  const stage = useRef<HTMLDivElement>(null);
  const [rig, setRig] = useState<Rig>();
  const [frame, setFrame] = useState(0);

  useLayoutEffect(() => {
    if (!stage.current) {
      return;
    }
    let request = 0;
    const created = new Rig(stage.current, dim, up, () => {
      cancelAnimationFrame(request);
      request = requestAnimationFrame(() => setFrame((count) => count + 1));
    });
    setRig(created);
    return () => {
      created.dispose();
      cancelAnimationFrame(request);
    };
  }, [dim, up]);
  useEffect(() => rig?.setBounds(bounds, margin), [rig, bounds, margin]);

  const point = (at: Vector2 | null) => rig && onPoint?.(at, rig);
  const ready = rig && frame > 0;
  const keys = dim === 2 ? "Arrows pan" : "Arrows orbit, Shift and arrows pan";
  return (
    <div class="viewport">
      <div
        ref={stage}
        class="stage"
        role="application"
        aria-label={`${props.label}. ${keys}, plus and minus zoom, 0 fits.`}
        tabIndex={0}
        onKeyDown={(event) => {
          if (!event.ctrlKey && !event.metaKey && !event.altKey && rig?.handleKey(event)) {
            event.preventDefault();
            point(rig.size.clone().divideScalar(2));
          }
        }}
        onPointerMove={(event) =>
          point(event.buttons ? null : new Vector2(event.offsetX, event.offsetY))
        }
        onWheel={() => point(null)}
        onPointerLeave={() => point(null)}
        onBlur={() => point(null)}
      >
        {ready && objects && <Canvas rig={rig} objects={objects} frame={frame} />}
        {ready && (
          <svg class="overlay" viewBox={`0 0 ${rig.size.x} ${rig.size.y}`}>
            {props.overlay?.(rig)}
            <Triad rig={rig} dim={dim} />
          </svg>
        )}
      </div>
      {rig && <Tools rig={rig} dim={dim} detail={props.detail} />}
      {props.children}
    </div>
  );
}
