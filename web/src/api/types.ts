/** The parts of schema/openapi.json and schema/result.schema.json that the page reads. */

export const JOB_STATES = ["queued", "running", "succeeded", "failed", "cancelled"] as const;
export type JobState = (typeof JOB_STATES)[number];

export interface User {
  name: string;
  admin: boolean;
  version: string;
  max_request_bytes: number;
}

export interface Example {
  name: string;
  title: string;
  description: string;
  model: string;
}

export interface Fault {
  pointer: string;
  detail: string;
}

export interface Problem {
  detail?: string;
  line?: number;
  errors?: Fault[];
}

export interface Step {
  elements: number;
  dofs: number;
  error: number | null;
  iterations: number;
  seconds: { total?: number };
  compare?: Record<string, number | null>;
}

export interface Entry {
  id: string;
  name: string;
  owner: string;
  state: JobState;
  labels: Record<string, string>;
  created: string;
  started: string | null;
  finished: string | null;
  progress: { step: number; phase: string; fraction: number };
  held?: string;
  summary?: {
    relative_error: number | null;
    guaranteed: boolean | null;
    target_met: boolean | null;
    suspect?: boolean;
  };
  error?: { code: string; message: string };
}

export interface Status extends Entry {
  steps: Step[];
}

export interface JobList {
  jobs: Entry[];
  next: string | null;
}

export interface Check {
  name: string;
  path: string;
  value: number | boolean | null;
  min?: number;
  max?: number;
  passed: boolean;
  message?: string;
}

/** The estimated ± of a value: null on a singularity, and undefined in an earlier version's result. */
export type Uncertainty = number | null | undefined;

export interface Flag {
  code: string;
  severity: "note" | "suspect";
  message: string;
}

export interface BodyResult {
  max_displacement: number;
  max_von_mises: number;
  max_von_mises_error?: Uncertainty;
}

export interface ContactResult {
  force: number[];
  max_pressure: number;
  max_pressure_error?: Uncertainty;
  open: number;
  stick: number;
  slip: number;
  max_penetration: number;
}

export interface ProbeResult {
  displacement: number[];
  stress: Record<string, number>;
  von_mises: number;
  von_mises_error?: Uncertainty;
  principal: number[];
  pressure?: number;
  pressure_error?: Uncertainty;
}

export interface Result {
  model: string;
  target_accuracy?: number | null;
  target_met: boolean | null;
  error: {
    relative: number;
    guaranteed: boolean;
    caveats: string[];
    explanations: Partial<Record<string, string>>;
    estimator: string;
  };
  mesh: { nodes: number; elements: number; dofs: number; degree: number };
  contacts: Record<string, ContactResult>;
  supports: { on: string | string[]; force: number[] }[];
  probes: Record<string, ProbeResult>;
  bodies: Record<string, BodyResult>;
  steps: Step[];
  checks: Check[];
  warnings: string[];
  /** One for each warning, except in an earlier version's result. */
  flags?: Flag[];
  version: string;
  seconds: number;
}

export function isLive({ state }: Entry): boolean {
  return state === "queued" || state === "running";
}
