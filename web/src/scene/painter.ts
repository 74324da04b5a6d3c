/** Draws with WebGL what a rig sees, only when asked, so that a still page costs nothing. */
import { type Object3D, Scene, Vector2, WebGLRenderer } from "three";
import type { Rig } from "./rig";

let supported: boolean | undefined;

export function hasWebGl(): boolean {
  if (supported === undefined) {
    const context = document.createElement("canvas").getContext("webgl2");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    supported = context !== null;
  }
  return supported;
}

export class Painter {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();

  constructor(canvas: HTMLCanvasElement) {
    // Printing and saving the picture read the buffer long after it was drawn.
    this.renderer = new WebGLRenderer({ canvas, antialias: true, preserveDrawingBuffer: true });
    this.renderer.setClearColor(0xffffff);
    this.scene.matrixAutoUpdate = false;
  }

  paint(objects: Object3D[], rig: Pick<Rig, "size" | "toWorld" | "camera">): void {
    const { renderer, scene } = this;
    const pixels = rig.size.clone().multiplyScalar(Math.min(window.devicePixelRatio, 2)).round();
    if (!renderer.getSize(new Vector2()).equals(pixels)) {
      renderer.setSize(pixels.x, pixels.y, false);
    }
    scene.matrix.copy(rig.toWorld);
    scene.matrixWorldNeedsUpdate = true;
    scene.clear();
    for (const object of objects) {
      scene.add(object);
    }
    renderer.render(scene, rig.camera);
  }

  /** Browsers allow few contexts at once, so it is given back without waiting for the collector. */
  dispose(): void {
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
