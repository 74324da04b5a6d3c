/** The shader that deforms, clips, colours and outlines a patch in one pass. */
import {
  Color,
  DataTexture,
  DoubleSide,
  LinearFilter,
  LinearSRGBColorSpace,
  ShaderMaterial,
  Vector2,
  Vector4,
} from "three";
import type { Range } from "../common/range";
import { colourScale, STATES } from "./colours";
import type { Field } from "./fields";
import type { Plane } from "./patch";

export interface Look {
  /** A ghost is the translucent body round a contact surface. */
  palette: Field["palette"] | "ghost";
  range: Range;
  deformation: number;
  edges: boolean;
  shaded: boolean;
  clip: Plane | null;
}

const varyings = `
  varying vec3 seen;
  varying vec3 stateShare;
  varying vec4 inElement;
  varying float fraction;
  varying float height;`;

const vertexShader = `
  attribute vec3 displacement;
  attribute float value;
  attribute vec4 barycentric;
  uniform float deformation;
  uniform vec2 range;
  uniform vec4 clip;
  ${varyings}

  void main() {
    vec4 moved = modelViewMatrix * vec4(position + deformation * displacement, 1.0);
    seen = moved.xyz;
    stateShare = vec3(equal(vec3(value), vec3(1.0, 2.0, 3.0)));
    inElement = barycentric;
    fraction = range.y > range.x ? (value - range.x) / (range.y - range.x) : 0.5;
    height = dot(clip, vec4(position, 1.0));
    gl_Position = projectionMatrix * moved;
  }`;

const fragmentShader = `
  uniform sampler2D colours;
  uniform vec3 stateColours[3];
  uniform vec4 edgeColour;
  uniform bool states;
  uniform bool ghost;
  uniform bool edges;
  uniform bool shaded;
  uniform float pixelRatio;
  ${varyings}

  void main() {
    vec3 colour = texture2D(colours, vec2(fraction, 0.5)).rgb;
    if (states) {
      // The state that weighs most here: a blend of open and slip would read as stick.
      float most = max(stateShare.x, max(stateShare.y, stateShare.z));
      colour = stateColours[stateShare.x == most ? 0 : stateShare.y == most ? 1 : 2];
    }
    if (edges) {
      // Pixels to the nearest edge. Edges fade as elements shrink, or they would hide the field.
      vec4 perPixel = fwidth(inElement) * pixelRatio + 1e-9;
      vec4 apart = (inElement + 1e-6) / perPixel;
      float nearest = min(min(apart.x, apart.y), min(apart.z, apart.w));
      float size = 1.0 / max(max(perPixel.x, perPixel.y), max(perPixel.z, perPixel.w));
      float ink = (1.0 - smoothstep(0.1, 0.8, nearest)) * smoothstep(1.0, 9.0, size);
      colour = mix(colour, edgeColour.rgb, edgeColour.a * ink);
    }
    float light = 1.0;
    if (shaded) {
      vec3 normal = normalize(cross(normalize(dFdx(seen)), normalize(dFdy(seen))));
      light = abs(dot(normal, vec3(-0.24, 0.4, 0.885)));
    }
    if (height > 0.0) {
      discard;
    }
    gl_FragColor = ghost
      ? vec4(0.3, 0.4, 0.55, 0.19 - 0.17 * light)
      : vec4(colour * (0.68 + 0.32 * light), 1.0);
  }`;

const TEXELS = 256;
const LIGHT_EDGE = new Vector4(1, 1, 1, 0.42);
const DARK_EDGE = new Vector4(0.08, 0.1, 0.14, 0.45);

/** The shader writes sRGB as it is, so that the picture matches the legend. */
function unconverted(style: string): Color {
  return new Color().setStyle(style, LinearSRGBColorSpace);
}

export class FieldMaterial extends ShaderMaterial {
  private readonly texels = new Uint8Array(4 * TEXELS);
  private readonly colours = new DataTexture(this.texels, TEXELS, 1);

  constructor() {
    super({ vertexShader, fragmentShader, side: DoubleSide, transparent: true });
    this.forceSinglePass = true;
    this.colours.magFilter = LinearFilter;
    const values = {
      colours: this.colours,
      stateColours: STATES.map(({ colour }) => unconverted(colour)),
      pixelRatio: Math.min(window.devicePixelRatio, 2),
    };
    this.setUniforms(values);
  }

  setLook({ palette, range, deformation, edges, shaded, clip }: Look): void {
    const ghost = palette === "ghost";
    const scale = colourScale(ghost ? "magnitude" : palette, range);
    for (let i = 0; i < TEXELS; i++) {
      const { r, g, b } = unconverted(scale(i / (TEXELS - 1)));
      this.texels.set(
        [r, g, b, 1].map((channel) => Math.round(255 * channel)),
        4 * i,
      );
    }
    this.colours.needsUpdate = true;
    this.depthWrite = !ghost;
    this.setUniforms({
      deformation,
      range: new Vector2(range.min, range.max),
      clip: clip
        ? new Vector4(0, 0, 0, -clip.side * clip.at).setComponent(clip.axis, clip.side)
        : new Vector4(0, 0, 0, -1),
      edgeColour: palette === "magnitude" ? LIGHT_EDGE : DARK_EDGE,
      states: palette === "state",
      ghost,
      edges: edges && !ghost,
      shaded,
    });
  }

  override dispose(): void {
    this.colours.dispose();
    super.dispose();
  }

  private setUniforms(values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) {
      this.uniforms[name] = { value };
    }
  }
}
