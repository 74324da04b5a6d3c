/** Colour scales. Each is perceptually ordered and readable with red-green colour blindness. */
import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import type { Range } from "../common/range";
import type { Field } from "./fields";

/** In the order of ContactState. */
export const STATES = [
  { name: "Open", colour: "#c9ced6" },
  { name: "Stick", colour: "#2f7fc1" },
  { name: "Slip", colour: "#eba23a" },
];

/** The colour of a value that lies a fraction of the way through the range. */
export function colourScale(palette: Field["palette"], { min, max }: Range) {
  if (palette === "signed") {
    // Zero is white, and equal tension and compression are equally dark.
    const extreme = Math.max(-min, max) || 1;
    return (fraction: number) =>
      interpolateRdBu(0.5 - (0.47 * (min + fraction * (max - min))) / extreme);
  }
  return interpolateViridis;
}
