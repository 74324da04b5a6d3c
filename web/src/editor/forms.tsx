/** Forms for what changes most often. They hold no state: each reads and edits the job's text. */
import type { JSONPath } from "jsonc-parser";
import type { Fault } from "../api/types";
import { sentence } from "../common/format";
import { asList, asNumber, asObject, asText, isObject, type JsonObject } from "../common/json";
import { TextInput } from "../common/text-input";
import { objectsIn } from "../sketch/sketch";
import { pointerTo } from "./job-text";

export const MODELS: Partial<Record<string, string>> = {
  plane_strain: "Plane strain",
  plane_stress: "Plane stress",
  "3d": "3D",
};

export interface Form {
  job: JsonObject;
  faults: Fault[];
  /** Undefined removes the field. */
  set: (path: JSONPath, value: unknown) => void;
}

/** Between a field's value and what its box shows. */
interface Codec {
  show: (value: unknown) => string;
  read: (text: string) => unknown;
}

const TEXT: Codec = { show: asText, read: (text) => text || undefined };

/** What is not a number goes in as text, for the server to refuse in its own words. */
const NUMBER: Codec = {
  show: (value) => (typeof value === "number" ? String(value) : asText(value)),
  read: (text) => asNumber(text) ?? (text.trim() || undefined),
};

const REQUIRED_NUMBER: Codec = { ...NUMBER, read: (text) => asNumber(text) ?? text };

const BOOLEAN: Codec = {
  show: (value) => (typeof value === "boolean" ? String(value) : asText(value)),
  read: (text) => (text ? text === "true" : undefined),
};

export const PERCENT: Codec = {
  show: (value) => {
    const fraction = asNumber(value);
    return fraction === undefined
      ? asText(value).replace(/\s*%$/, "")
      : String(Number((100 * fraction).toPrecision(12)));
  },
  read: (text) => (text.trim() ? `${text.replace("%", "").trim()}%` : undefined),
};

function valueAt(job: JsonObject, path: JSONPath): unknown {
  return path.reduce<unknown>(
    (parent, key) => (typeof key === "number" ? asList(parent)[key] : asObject(parent)[key]),
    job,
  );
}

interface FieldProps {
  form: Form;
  path: JSONPath;
  label: string;
  codec?: Codec;
  placeholder?: string;
  /** Makes it a list: the text for each value, with "" for the default. */
  choices?: Partial<Record<string, string>>;
}

function Field({ form, path, label, codec = NUMBER, placeholder, choices }: FieldProps) {
  const pointer = pointerTo(path);
  const fault = form.faults.find((each) => each.pointer === pointer);
  const id = `field${encodeURIComponent(pointer)}`;
  const value = codec.show(valueAt(form.job, path));
  const set = (text: string) => form.set(path, codec.read(text));
  const shared = {
    id,
    name: pointer,
    "aria-invalid": fault !== undefined,
    "aria-describedby": fault && `${id}-fault`,
  };
  return (
    <div class={codec === TEXT ? "field wide" : "field"}>
      <label for={id}>{label}</label>
      {choices ? (
        <select {...shared} value={value} onChange={(event) => set(event.currentTarget.value)}>
          {Object.entries(choices).map(([choice, text]) => (
            <option key={choice} value={choice}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <TextInput {...shared} value={value} placeholder={placeholder} onText={set} />
      )}
      {fault && (
        <p class="fault" id={`${id}-fault`}>
          {sentence(fault.detail)}
        </p>
      )}
    </div>
  );
}

function Material({ form, name }: { form: Form; name: string }) {
  const at = (key: string) => ["materials", name, key];
  return (
    <fieldset>
      <legend>
        Material <b>{name}</b>
      </legend>
      <Field form={form} path={at("E")} label="Young’s modulus E" codec={REQUIRED_NUMBER} />
      <Field form={form} path={at("nu")} label="Poisson’s ratio ν" codec={REQUIRED_NUMBER} />
      <Field form={form} path={at("alpha")} label="Expansion α" placeholder="none" />
    </fieldset>
  );
}

function Contact({ form, contact, index }: { form: Form; contact: JsonObject; index: number }) {
  const at = (key: string) => ["contacts", index, key];
  return (
    <fieldset>
      <legend>
        Contact <b>{asText(contact.name)}</b>
      </legend>
      {"friction_limit" in contact ? (
        <Field
          form={form}
          path={at("friction_limit")}
          label="Shear limit"
          codec={REQUIRED_NUMBER}
        />
      ) : (
        <Field form={form} path={at("friction")} label="Friction μ" placeholder="0" />
      )}
      <Field form={form} path={at("gap")} label="Gap" placeholder="as drawn" />
      <Field form={form} path={at("offset")} label="Or offset" placeholder="number, touch" />
    </fieldset>
  );
}

function Load({ form, load, index }: { form: Form; load: JsonObject; index: number }) {
  const kind = "force" in load ? "force" : "traction";
  const fields: [JSONPath, string][] =
    "pressure" in load
      ? [[["loads", index, "pressure"], "Pressure"]]
      : asList(load[kind]).map((_, axis) => [
          ["loads", index, kind, axis],
          `${kind === "force" ? "Force" : "Traction"} ${"xyz".charAt(axis)}`,
        ]);
  const constants = fields.filter(([path]) => !isObject(valueAt(form.job, path)));
  return constants.length === 0 ? null : (
    <fieldset>
      <legend>
        Load on <b>{[load.on].flat().map(asText).join(", ")}</b>
      </legend>
      {constants.map(([path, label]) => (
        <Field key={label} form={form} path={path} label={label} codec={REQUIRED_NUMBER} />
      ))}
    </fieldset>
  );
}

const DEGREES = { "": "Default", 1: "Linear", 2: "Quadratic" };
const YES_OR_NO = { "": "Default", true: "Yes", false: "No" };

export function Forms({ form }: { form: Form }) {
  const { job } = form;
  return (
    <>
      <fieldset>
        <legend>Job</legend>
        <Field form={form} path={["name"]} label="Name" codec={TEXT} />
        <Field
          form={form}
          path={["target_accuracy"]}
          label="Target ε₀, in %"
          codec={PERCENT}
          placeholder="one solve"
        />
        <Field form={form} path={["mesh", "degree"]} label="Elements" choices={DEGREES} />
        <Field
          form={form}
          path={["method", "resolve_peaks"]}
          label="Resolve peaks"
          codec={BOOLEAN}
          choices={YES_OR_NO}
        />
      </fieldset>
      {objectsIn(job.contacts).map((contact, index) => (
        <Contact key={index} form={form} contact={contact} index={index} />
      ))}
      {Object.keys(asObject(job.materials)).map((name) => (
        <Material key={name} form={form} name={name} />
      ))}
      {objectsIn(job.loads).map((load, index) => (
        <Load key={index} form={form} load={load} index={index} />
      ))}
    </>
  );
}
