/**
 * Bodies that lie in mesh or STEP files. Only the solver's own readers can say what it will make of
 * a file, so the page has it solve the body alone, held all over, and draws the first mesh.
 */
import { signal } from "@preact/signals";
import { Vector3 } from "three";
import { ApiError, deleteJob, messageOf, post, readJson, request } from "../api/client";
import { isLive, type Status } from "../api/types";
import { asObject, type JsonObject } from "../common/json";
import type { Attachment, Attachments } from "../editor/draft";
import { AXES } from "../scene/axes";
import { readView, type View } from "../view/view-file";
import { type Face, meshFaces, outerFaces } from "./faces";
import { dimensionOf, fileOf } from "./sketch";

export interface Preview {
  file: Attachment | undefined;
  /** With neither, the server is still at work. */
  faces?: Face[];
  failure?: string;
}

const HELD = "preview_all";
/** Larger than any part, yet no trouble to arithmetic. */
const FAR = 1e12;
const MOST_PREVIEWS = 16;

export const previews = signal(new Map<string, Preview>());

function keyOf(job: JsonObject, { geometry, boundaries }: JsonObject): string {
  return JSON.stringify([job.model, geometry, boundaries]);
}

function previewJob(job: JsonObject, body: JsonObject, files: Attachments): JsonObject {
  const axes = AXES.slice(0, dimensionOf(job));
  const within = { min: axes.map(() => -FAR), max: axes.map(() => FAR) };
  const boundaries = { ...asObject(body.boundaries), [HELD]: { within } };
  return {
    name: `Preview of ${fileOf(body)}`,
    labels: { preview: "true" },
    model: job.model,
    materials: { any: { E: 1, nu: 0 } },
    bodies: [{ name: "body", material: "any", geometry: body.geometry, boundaries }],
    supports: [{ on: `body.${HELD}`, displacement: Object.fromEntries(axes.map((a) => [a, 0])) }],
    mesh: { degree: 1 },
    files,
  };
}

function runs(numbers: ArrayLike<number>, width: number): number[][] {
  return Array.from({ length: numbers.length / width }, (_, run) =>
    Array.from({ length: width }, (_, i) => numbers[run * width + i]),
  );
}

function facesOf({ header, elements, boundaryFaces }: View): Face[] {
  const origin = new Vector3(...header.origin);
  const points = runs(elements.position, 3).map((point) => new Vector3(...point).add(origin));
  const triangles = runs(elements.nodes, 3);
  const named = runs(boundaryFaces, 1 + header.dim)
    .map(([id, ...nodes]): [string, number[]] => [
      header.boundaries[id].slice("body.".length),
      nodes,
    ])
    .filter(([name]) => name !== HELD);
  return meshFaces(points, header.dim === 2 ? outerFaces(points, triangles, 2) : triangles, named);
}

async function solveAlone(job: JsonObject): Promise<Face[]> {
  let status = await post<Status>("jobs", JSON.stringify(job));
  try {
    while (isLive(status)) {
      status = await request(`jobs/${status.id}?wait=30`, readJson<Status>);
    }
    if (status.state !== "succeeded") {
      throw new Error(status.error?.message ?? "The preview was cancelled.");
    }
    return facesOf(await request(`jobs/${status.id}/steps/0/view.bin`, readView));
  } finally {
    await deleteJob(status.id);
  }
}

export function findPreview(
  known: Map<string, Preview>,
  job: JsonObject,
  body: JsonObject,
  file?: Attachment,
) {
  const preview = known.get(keyOf(job, body));
  return preview?.file === file ? preview : undefined;
}

export async function makePreview(job: JsonObject, body: JsonObject, files: Attachments) {
  const file = files[fileOf(body)];
  const record = (preview: Preview) => {
    const kept = [...previews.value].slice(-MOST_PREVIEWS);
    previews.value = new Map(kept).set(keyOf(job, body), preview);
  };
  record({ file });
  try {
    record({ file, faces: await solveAlone(previewJob(job, body, files)) });
  } catch (error) {
    const fault = error instanceof ApiError ? error.problem.errors?.at(0)?.detail : undefined;
    record({ file, failure: fault ?? messageOf(error) });
  }
}
