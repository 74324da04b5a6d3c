/** An orthographic camera that the pointer and the keyboard move. It needs no WebGL. */
import { Box3, Matrix4, MOUSE, OrthographicCamera, TOUCH, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/examples/jsm/controls/OrbitControls.js";

export type UpAxis = "y" | "z";

/**
 * Every model is scaled to this radius, because OrbitControls ignores moves under 0.001 of a unit:
 * so a part in metres zooms as smoothly as one in microns.
 */
const WORLD_RADIUS = 1e4;
const KEY_PAN_PIXELS = 40;
const KEY_TURN_RADIANS = Math.PI / 18;
const KEY_ZOOM = 1.4;

function corners({ min, max }: Box3): Vector3[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].map(
    (i) => new Vector3(i & 1 ? max.x : min.x, i & 2 ? max.y : min.y, i & 4 ? max.z : min.z),
  );
}

export class Rig {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, -20 * WORLD_RADIUS, 20 * WORLD_RADIUS);
  /** From the model's coordinates to the camera's world, in which y is always up. */
  readonly toWorld = new Matrix4();
  /** From the model's coordinates to pixels from the top left, and a depth that grows away. */
  readonly toScreen = new Matrix4();
  readonly size = new Vector2(1, 1);
  private readonly controls: OrbitControls;
  private readonly observer: ResizeObserver;
  private bounds = new Box3();
  private margin = 0;
  /** What to keep in view as the window or the model changes, until the user moves the camera. */
  private framed: Box3 | null = null;

  constructor(
    private readonly element: HTMLElement,
    private readonly dim: number,
    private readonly up: UpAxis,
    private readonly onChange: () => void,
  ) {
    this.controls = new OrbitControls(this.camera, element);
    this.controls.zoomToCursor = true;
    this.controls.zoomSpeed = 2.5;
    this.controls.minZoom = 0.05;
    this.controls.maxZoom = 1e6;
    if (dim === 2) {
      this.controls.enableRotate = false;
      this.controls.mouseButtons.LEFT = MOUSE.PAN;
      this.controls.touches.ONE = TOUCH.PAN;
    }
    this.controls.addEventListener("start", () => (this.framed = null));
    this.controls.addEventListener("change", () => this.refresh());
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(element);
    this.framed = this.bounds;
    this.aim(this.homeDirection());
  }

  dispose(): void {
    this.observer.disconnect();
    this.controls.dispose();
  }

  /** Says where the model is. A view that the user has chosen stays as it is. */
  setBounds(bounds: Box3, margin: number): void {
    const following = this.framed === this.bounds;
    this.bounds = bounds;
    this.margin = margin;
    if (following) {
      this.fit();
    }
  }

  /** Fills the view with a box, or with the whole model. */
  fit(box = this.bounds): void {
    this.framed = box;
    if (box.isEmpty()) {
      return;
    }
    const scale = (2 * WORLD_RADIUS) / (this.bounds.getSize(new Vector3()).length() || 1);
    this.toWorld
      .makeRotationX(this.dim === 3 && this.up === "z" ? -Math.PI / 2 : 0)
      .scale(new Vector3(scale, scale, scale))
      .multiply(new Matrix4().makeTranslation(box.getCenter(new Vector3()).negate()));
    this.camera.zoom = 1;
    this.aim(this.camera.position.clone().sub(this.controls.target));
    const extent = new Box3()
      .setFromPoints(corners(box).map((corner) => corner.applyMatrix4(this.toScreen)))
      .getSize(new Vector3());
    const room = (length: number) => Math.max(length - 2 * this.margin, length / 2);
    const zoom = Math.min(room(this.size.x) / extent.x, room(this.size.y) / extent.y);
    this.camera.zoom = Math.min(zoom, this.controls.maxZoom);
    this.refresh();
  }

  /** Looks down one of the model's axes, or from the first oblique direction. */
  lookAlong(axis: number | null): void {
    const direction =
      axis === null
        ? this.homeDirection()
        : new Vector3().setComponent(axis, 1).transformDirection(this.toWorld);
    this.aim(direction);
    this.fit(this.framed ?? this.bounds);
  }

  zoomBy(factor: number): void {
    const { minZoom, maxZoom } = this.controls;
    this.framed = null;
    this.camera.zoom = Math.min(Math.max(this.camera.zoom * factor, minZoom), maxZoom);
    this.refresh();
  }

  /** Arrows pan in 2D; in 3D they orbit, and pan with Shift. Returns whether the key was one. */
  handleKey({ key, shiftKey }: KeyboardEvent): boolean {
    const x = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    const y = Number(key === "ArrowDown") - Number(key === "ArrowUp");
    if (x !== 0 || y !== 0) {
      this.framed = null;
      if (this.dim === 2 || shiftKey) {
        this.controls.pan(-x * KEY_PAN_PIXELS, -y * KEY_PAN_PIXELS);
      } else {
        this.controls.rotateLeft(x * KEY_TURN_RADIANS);
        this.controls.rotateUp(y * KEY_TURN_RADIANS);
      }
    } else if (["+", "=", "-"].includes(key)) {
      this.zoomBy(key === "-" ? 1 / KEY_ZOOM : KEY_ZOOM);
    } else if (key === "0") {
      this.fit();
    } else {
      return false;
    }
    return true;
  }

  project(point: Vector3): Vector2 {
    const { x, y } = point.clone().applyMatrix4(this.toScreen);
    return new Vector2(x, y);
  }

  /** A direction as the screen shows it: of length 1 across the view, and 0 along it. */
  projectDirection(direction: Vector3): Vector2 {
    const { x, y } = this.asSeen(direction);
    return new Vector2(x, -y);
  }

  facesAway(normal: Vector3): boolean {
    return this.asSeen(normal).z < -0.01;
  }

  private asSeen(direction: Vector3): Vector3 {
    return direction
      .clone()
      .transformDirection(this.toWorld)
      .transformDirection(this.camera.matrixWorldInverse);
  }

  private homeDirection(): Vector3 {
    return this.dim === 2 ? new Vector3(0, 0, 1) : new Vector3(0.62, 0.5, 1);
  }

  private aim(from: Vector3): void {
    this.controls.target.set(0, 0, 0);
    this.camera.position.copy(from).setLength(4 * WORLD_RADIUS);
    this.controls.update();
    this.refresh();
  }

  private resize(): void {
    this.size.set(this.element.clientWidth || 1, this.element.clientHeight || 1);
    if (this.framed) {
      this.fit(this.framed);
    }
    this.refresh();
  }

  private refresh(): void {
    const { camera } = this;
    const { x: width, y: height } = this.size;
    camera.top = WORLD_RADIUS;
    camera.bottom = -camera.top;
    camera.right = (camera.top * width) / height;
    camera.left = -camera.right;
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    this.toScreen
      .makeScale(width / 2, -height / 2, 1)
      .setPosition(width / 2, height / 2, 0)
      .multiply(camera.projectionMatrix)
      .multiply(camera.matrixWorldInverse)
      .multiply(this.toWorld);
    this.onChange();
  }
}
