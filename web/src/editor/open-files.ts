/** Files from the user's disk: a job replaces the draft; a mesh or a STEP file joins it. */
import { ApiError, post } from "../api/client";
import { formatBytes } from "../common/format";
import { asList, asObject, asText, type JsonObject } from "../common/json";
import { makePreview } from "../sketch/preview";
import { fileOf, objectsIn } from "../sketch/sketch";
import { type Attachment, draft, draftFromText, editDraft, openDraft } from "./draft";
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
async function jobAround(file: string, content: Attachment): Promise<JsonObject> {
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
    post("validate", JSON.stringify({ ...job, model, files: { [file]: content } })).then(
      () => true,
      (error: unknown) =>
        error instanceof ApiError &&
        error.problem.errors?.every(({ pointer }) => !/^\/(bodies\/0\/|files)/.test(pointer)),
    );
  const plane = MESH.test(file) && !(await suits("3d")) && (await suits("plane_strain"));
  return plane ? { ...job, model: "plane_strain" } : job;
}

/** Gives a file to the bodies that name it, in any folder; if none does, to a new body. */
async function attach(file: string, content: Attachment): Promise<void> {
  if (location.hash !== "#/edit" || !draft.value) {
    openDraft({ text: formatJob(await jobAround(file, content)), files: {}, unsent: true });
  }
  const { text, files } = draft.value ?? { text: "", files: {} };
  const { job } = parseJob(text);
  if (!job) {
    throw new Error("Mend the job's JSON first, so that the file can be given to a body.");
  }
  const users = objectsIn(job.bodies).filter((body) => fileOf(body).split(/[/\\]/).pop() === file);
  const bodies = users.length > 0 ? users : [newBody(file, job)];
  editDraft({
    text:
      users.length > 0 ? text : setField(text, ["bodies", asList(job.bodies).length], bodies[0]),
    files: { ...files, ...Object.fromEntries(bodies.map((body) => [fileOf(body), content])) },
  });
  bodies.forEach((body) => void makePreview(job, body, content));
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
  for (const file of [...jobs, ...files.filter((each) => !jobs.includes(each))]) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (jobs.includes(file)) {
      openDraft(draftFromText(decodeText(bytes).replace(/\r\n?/g, "\n")));
    } else {
      await attach(file.name, attachmentOf(bytes));
    }
  }
}
