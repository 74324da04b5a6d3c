/** Reads view.bin and volume.bin, which solver/render/view.c writes and docs/web.md describes. */

const MAGIC = "ABUTVIEW";
const VERSION = 1;
const PREFIX_BYTES = 16;

export const ContactState = { open: 1, stick: 2, slip: 3 } as const;

interface Header {
  dim: number;
  degree: number;
  step: number;
  element_dim: number;
  cell_count: number;
  origin: number[];
  bodies: string[];
  boundaries: string[];
  contacts: string[];
  arrays: Partial<Record<string, { offset: number; length: number }>>;
}

/** Simplices of one dimension, and the nodes that they use. */
export interface Simplices {
  dim: number;
  degree: number;
  /** Nodes of each: its corners, then the middles of its edges 01, 12, 20, 03, 13, 23. */
  width: number;
  count: number;
  nodes: Uint32Array;
  body: Uint32Array;
  /** Three numbers a node, from the file's origin. */
  position: Float32Array;
  displacement: Float32Array;
}

/** Its nodes are contact points: a node of the mesh is one for each contact that it is in. */
export interface ContactSurface extends Simplices {
  contact: Uint32Array;
  state: Uint32Array;
  pressure: Float32Array;
  frictionLimit: Float32Array;
  gap: Float32Array;
  shear: Float32Array;
  slip: Float32Array;
}

export interface View {
  header: Header;
  /** Triangles, of the mesh in 2D and of its surface in 3D; in volume.bin, the cells. */
  elements: Simplices;
  /** Six numbers a node: xx, yy, zz, xy, yz, xz. */
  stress: Float32Array;
  error: Float32Array;
  /** For each face of a named boundary: the boundary's index, then the face's corners. */
  boundaryFaces: Uint32Array;
  contact: ContactSurface;
}

function readHeader(buffer: ArrayBuffer): { header: Header; start: number } {
  const text = (from: number, to: number) => new TextDecoder().decode(buffer.slice(from, to));
  if (buffer.byteLength < PREFIX_BYTES || text(0, MAGIC.length) !== MAGIC) {
    throw new Error("The server sent something other than a mesh view.");
  }
  const [version, headerBytes] = new Uint32Array(buffer, MAGIC.length, 2);
  if (version !== VERSION) {
    throw new Error(`This page cannot read views of version ${version}. Reload it.`);
  }
  const start = PREFIX_BYTES + headerBytes;
  return { header: JSON.parse(text(PREFIX_BYTES, start)) as Header, start };
}

export function parseView(buffer: ArrayBuffer): View {
  const { header, start } = readHeader(buffer);
  const place = (name: string) => {
    const array = header.arrays[name];
    if (!array || start + array.offset + 4 * array.length > buffer.byteLength) {
      throw new Error(`The mesh view is incomplete: it lacks "${name}".`);
    }
    return [buffer, start + array.offset, array.length] as const;
  };
  const floats = (name: string) => new Float32Array(...place(name));
  const indices = (name: string) => new Uint32Array(...place(name));
  const simplices = (dim: number, name: string, nodePrefix: string): Simplices => {
    const { degree } = header;
    const body = indices(`${name}_body`);
    return {
      dim,
      degree,
      width: degree === 1 ? dim + 1 : ((dim + 1) * (dim + 2)) / 2,
      count: body.length,
      nodes: indices(`${name}_nodes`),
      body,
      position: floats(`${nodePrefix}position`),
      displacement: floats(`${nodePrefix}displacement`),
    };
  };
  return {
    header,
    elements: simplices(header.element_dim, "element", ""),
    stress: floats("stress"),
    error: floats("element_error"),
    boundaryFaces: indices("boundary_faces"),
    contact: {
      ...simplices(header.dim - 1, "contact_face", "contact_"),
      contact: indices("contact_index"),
      state: indices("contact_state"),
      pressure: floats("contact_pressure"),
      frictionLimit: floats("contact_friction_limit"),
      gap: floats("contact_gap"),
      shear: floats("contact_shear"),
      slip: floats("contact_slip"),
    },
  };
}

export async function readView(response: Response): Promise<View> {
  return parseView(await response.arrayBuffer());
}
