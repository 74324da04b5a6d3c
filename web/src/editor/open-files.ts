/** Files from the user's disk: a job replaces the draft; a mesh or a STEP file joins it. */
import { ApiError, post } from "../api/client";
import { formatBytes } from "../common/format";
import { asList, asObject, asText, type JsonObject } from "../common/json";
import { makePreview } from "../sketch/preview";
import { fileOf, objectsIn } from "../sketch/sketch";
import {
  type Attachment,
  type Attachments,
  type Draft,
  draft,
  draftFromText,
  editDraft,
  openDraft,
} from "./draft";
import { decodeText, formatJob, parseJob, setField } from "./job-text";

export const ACCEPTED_FILES = ".json,.jsonc,.msh,.inp,.step,.stp";

const JOB = /\.jsonc?$/i;
const STEP = /\.(step|stp)$/i;
const MESH = /\.(msh|inp)$/i;

function attachmentOf(bytes: Uint8Array): Attachment {
  if (bytes.every((byte) => byte > 0 && byte < 0x80)) {
    return { text: new TextDecoder().decode(bytes) };
  }
  const chunks: string[] = [];
  for (let start = 0; start < bytes.length; start += 0x8000) {
    chunks.push(String.fromCharCode(...bytes.subarray(start, start + 0x8000)));
  }
  return { base64: btoa(chunks.join("")) };
}

function newBody(file: string, job: JsonObject): JsonObject {
  const taken = objectsIn(job.bodies).map((body) => asText(body.name));
  const stem = file.replace(/\.\w+$/, "").replace(/\W+/g, "_") || "part";
  let name = stem;
  for (let n = 2; taken.includes(name); n++) {
    name = `${stem}_${n}`;
  }
  const material = Object.keys(asObject(job.materials)).at(0) ?? "steel";
  return { name, material, geometry: { [STEP.test(file) ? "step" : "mesh"]: { file } } };
}

/** The start of a job round one file. The server knows whether a mesh is plane or solid. */
async function jobAround(file: string, files: Attachments): Promise<JsonObject> {
  const job = {
    name: file,
    model: "3d",
    materials: { steel: { E: 210000, nu: 0.3 } },
    bodies: [newBody(file, {})],
    supports: [],
    loads: [],
    contacts: [],
    target_accuracy: "5%",
  };
  const suits = (model: string) =>
    post("validate", JSON.stringify({ ...job, model, files })).then(
      () => true,
      (error: unknown) =>
        error instanceof ApiError &&
        error.problem.errors?.every(({ pointer }) => !/^\/(bodies\/0\/|files)/.test(pointer)),
    );
  const plane = MESH.test(file) && !(await suits("3d")) && (await suits("plane_strain"));
  return plane ? { ...job, model: "plane_strain" } : job;
}

function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, "");
}

/** The files that Abaqus meshes among these include, by their names in the job. */
function includesOf(files: Attachments): string[] {
  return Object.entries(files).flatMap(([name, file]) => {
    const text = file && ("text" in file ? file.text : atob(file.base64));
    const lines = text?.matchAll(/^\*include\s*,\s*input\s*=\s*"?([^"\r\n]*[^"\s])/gim) ?? [];
    return Array.from(lines, ([, path]) => name.slice(0, -baseName(name).length) + path);
  });
}

/** Gives a file to whatever names it, in any folder; if nothing does, to a new body. */
function attach({ text, files }: Draft, file: string, content: Attachment): Draft {
  const { job } = parseJob(text);
  if (!job) {
    throw new Error("Mend the job's JSON first, so that the file can be given to a body.");
  }
  const wanted = [...objectsIn(job.bodies).map(fileOf), ...includesOf(files)];
  const names = wanted.filter((name) => baseName(name) === file);
  return names.length > 0
    ? {
        text,
        unsent: true,
        files: { ...files, ...Object.fromEntries(names.map((n) => [n, content])) },
      }
    : {
        text: setField(text, ["bodies", asList(job.bodies).length], newBody(file, job)),
        unsent: true,
        files: { ...files, [file]: content },
      };
}

async function attachAll(given: Record<string, Attachment>, toDraft: boolean): Promise<void> {
  const included = includesOf(given).map(baseName);
  const order = (name: string) => Number(included.includes(name));
  const names = Object.keys(given).sort((a, b) => order(a) - order(b));
  const old = toDraft ? draft.value : null;
  const start = old ?? {
    text: formatJob(await jobAround(names[0], given)),
    files: {},
    unsent: true,
  };
  const next = names.reduce((sofar, name) => attach(sofar, name, given[name]), start);
  if (old) {
    editDraft({ text: next.text, files: next.files });
  } else {
    openDraft(next);
  }
  const job = parseJob(next.text).job ?? {};
  for (const body of objectsIn(job.bodies).filter((each) => baseName(fileOf(each)) in given)) {
    void makePreview(job, body, next.files);
  }
}

export async function openFiles(files: File[], maxBytes: number): Promise<void> {
  for (const { name, size } of files) {
    if (![JOB, STEP, MESH].some((kind) => kind.test(name))) {
      throw new Error(`${name} is not a job (.json), a mesh (.msh, .inp) or a STEP file.`);
    }
    if (size > maxBytes) {
      throw new Error(`${name} is over this server's limit of ${formatBytes(maxBytes)}.`);
    }
  }
  const jobs = files.filter(({ name }) => JOB.test(name));
  if (jobs.length > 1) {
    throw new Error("Open one job at a time, with any files that it names.");
  }
  const given: Record<string, Attachment> = {};
  for (const file of files) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (jobs.includes(file)) {
      openDraft(draftFromText(decodeText(bytes).replace(/\r\n?/g, "\n")));
    } else {
      given[file.name] = attachmentOf(bytes);
    }
  }
  if (files.length > jobs.length) {
    await attachAll(given, location.hash === "#/edit");
  }
}
