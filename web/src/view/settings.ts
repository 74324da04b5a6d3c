/** How the user has chosen to look at a result. It outlasts a change of step. */
import { type Field, FIELDS } from "./fields";

export interface Settings {
  field: Field;
  /** Ends of the colour scale that the user has fixed. */
  limits: { min?: number; max?: number };
  deformation: number;
  edges: boolean;
  hidden: ReadonlySet<number>;
  /** `fraction` is how far through the model the plane lies. */
  cut: { axis: number; fraction: number; side: number } | null;
}

export const FIRST_SETTINGS: Settings = {
  field: FIELDS[0],
  limits: {},
  deformation: 1,
  edges: true,
  hidden: new Set(),
  cut: null,
};
