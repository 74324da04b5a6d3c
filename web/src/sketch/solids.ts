/** The 3D drawing. Bodies are translucent, since contact faces lie between them. */
import {
  AmbientLight,
  BoxGeometry,
  BufferGeometry,
  DirectionalLight,
  DoubleSide,
  EdgesGeometry,
  FrontSide,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshLambertMaterial,
  type Object3D,
  type Side,
  Vector3,
} from "three";
import { type Mark, ROLE_COLOURS } from "./conditions";
import { type Facet, facetsOf } from "./faces";
import type { Sketch } from "./sketch";

const CREASE_DEGREES = 25;
const BEHIND_ITS_EDGES = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };

export class Solids {
  readonly objects: Object3D[] = [];
  private readonly resources: { dispose: () => void }[] = [];
  /** Geometry is kept at a size of 1000, because EdgesGeometry merges points within 0.0001. */
  private readonly unit: number;
  private readonly centre: Vector3;

  constructor(sketch: Sketch, marks: Mark[], { opaque } = { opaque: false }) {
    this.unit = (sketch.bounds.getSize(new Vector3()).length() || 1) / 1000;
    this.centre = sketch.bounds.getCenter(new Vector3());
    const sun = new DirectionalLight(0xffffff, 1.7);
    sun.position.set(0.4, 0.7, 1);
    this.objects.push(new AmbientLight(0xffffff, 1.9), sun);
    for (const faces of sketch.obstacles) {
      this.addSurface(facetsOf(faces), "#8d96a3", 0.2, "#8d96a3");
    }
    for (const { faces, regions, boxes } of sketch.bodies) {
      this.addSurface(
        facetsOf(faces),
        opaque ? "#d3deeb" : "#8fa6c0",
        opaque ? 1 : 0.14,
        "#3d4a5c",
      );
      regions.forEach((region) =>
        this.addSurface(facetsOf(region.faces), "#b9a47c", 0.15, "#8a7a58"),
      );
      for (const box of boxes) {
        const size = box.getSize(new Vector3()).divideScalar(this.unit);
        const centre = this.local(box.getCenter(new Vector3()));
        this.addEdges(new BoxGeometry(...size).translate(centre.x, centre.y, centre.z), "#b5bcc7");
      }
    }
    for (const { role, surface } of marks.filter((mark) => !mark.surface.isObstacle)) {
      const colour = ROLE_COLOURS[role];
      // A contact mostly faces away from the viewer, or lies under another body.
      this.addSurface(
        surface.facets,
        colour,
        0.3,
        colour,
        role === "contact" ? DoubleSide : FrontSide,
      );
    }
  }

  dispose(): void {
    this.resources.forEach((resource) => resource.dispose());
  }

  private local(point: Vector3): Vector3 {
    return point.clone().sub(this.centre).divideScalar(this.unit);
  }

  private add(
    object:
      Mesh<BufferGeometry, MeshLambertMaterial> | LineSegments<BufferGeometry, LineBasicMaterial>,
  ) {
    object.position.copy(this.centre);
    object.scale.setScalar(this.unit);
    object.renderOrder = this.objects.length;
    this.objects.push(object);
    this.resources.push(object.geometry, object.material);
  }

  private addEdges(geometry: BufferGeometry, color: string): void {
    const edges = new EdgesGeometry(geometry, CREASE_DEGREES);
    this.add(new LineSegments(edges, new LineBasicMaterial({ color, transparent: true })));
  }

  private addSurface(
    facets: Facet[],
    color: string,
    opacity: number,
    edgeColour: string,
    side: Side = DoubleSide,
  ): void {
    const geometry = new BufferGeometry().setFromPoints(facets.flat().map((p) => this.local(p)));
    geometry.computeVertexNormals();
    const depthWrite = opacity === 1;
    const look = { color, opacity, side, depthWrite, transparent: true, ...BEHIND_ITS_EDGES };
    this.add(new Mesh(geometry, new MeshLambertMaterial(look)));
    this.addEdges(geometry, edgeColour);
  }
}
