/** Turns a view and the user's settings into layers on the graphics card. */
import { useEffect, useMemo } from "preact/hooks";
import type { Object3D } from "three";
import { type Range, rangeOf } from "../common/range";
import { deformedBounds } from "./extent";
import { Layer } from "./layer";
import { cutPatch, type Patch, type Plane, surfaceDivisions, surfacePatch } from "./patch";
import type { Settings } from "./settings";
import type { View } from "./view-file";

export interface Picture {
  objects: Object3D[];
  /** The layers that show the field. */
  coloured: Layer[];
  actual: Range;
  range: Range;
  plane: Plane | null;
}

function useLayer(view: View | undefined, patch: Patch | null): Layer | null {
  const layer = useMemo(() => (view && patch ? new Layer(view, patch) : null), [view, patch]);
  useEffect(() => () => layer?.dispose(), [layer]);
  return layer;
}

function usePlane(view: View, cut: Settings["cut"]): Plane | null {
  const bounds = useMemo(() => deformedBounds(view.elements, 0), [view]);
  return useMemo(() => {
    if (!cut) {
      return null;
    }
    const [min, max] = [bounds.min.getComponent(cut.axis), bounds.max.getComponent(cut.axis)];
    // Just off the round fractions, where a plane would lie in a face and flicker against it.
    const fraction = 1e-5 + cut.fraction * (1 - 3e-5);
    return { axis: cut.axis, side: cut.side, at: min + fraction * (max - min) };
  }, [bounds, cut]);
}

/** `volume` is the same step's cells, once a cut has asked for them and they have come. */
export function usePicture(view: View, volume: View | undefined, settings: Settings): Picture {
  const { field, hidden, limits, deformation, edges } = settings;
  const onContact = field.place === "contact";
  const plane = usePlane(view, settings.cut);
  const surface = useLayer(
    view,
    useMemo(() => surfacePatch(view.elements, hidden), [view, hidden]),
  );
  // A contact belongs to both bodies, so it stays when either is hidden.
  const contact = useLayer(
    view,
    useMemo(() => (onContact ? surfacePatch(view.contact, new Set()) : null), [view, onContact]),
  );
  const divisions = useMemo(() => surfaceDivisions(view.elements), [view]);
  const section = useLayer(
    volume,
    useMemo(
      () =>
        volume && plane && !onContact ? cutPatch(volume.elements, hidden, plane, divisions) : null,
      [volume, hidden, plane, onContact, divisions],
    ),
  );

  const { coloured, actual } = useMemo(() => {
    const layers = [contact ?? surface, section].filter((layer) => layer !== null);
    layers.forEach((layer) => layer.setField(field));
    return { coloured: layers, actual: rangeOf(...layers.map((layer) => layer.values)) };
  }, [surface, contact, section, field]);

  return useMemo(() => {
    const min = limits.min ?? actual.min;
    const max = limits.max ?? actual.max;
    const chosen = min < max ? { min, max } : actual;
    // A uniform field is one colour, rather than a map of its round-off.
    const uniform = chosen.max - chosen.min < 1e-5 * Math.abs(chosen.max);
    const range = uniform ? { min: chosen.max, max: chosen.max } : chosen;
    const look = { range, deformation, edges, shaded: view.header.dim === 3, clip: plane };
    const layers = [surface, contact, section].filter((layer) => layer !== null);
    for (const layer of layers) {
      const palette = coloured.includes(layer) ? field.palette : "ghost";
      layer.setLook({ ...look, palette, clip: layer === section ? null : plane });
    }
    return { objects: layers.map((layer) => layer.mesh), coloured, actual, range, plane };
  }, [view, surface, contact, section, coloured, actual, field, limits, deformation, edges, plane]);
}
