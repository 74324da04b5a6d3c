/** The panel beside the picture. */
import { useMemo } from "preact/hooks";
import { formatNumber } from "../common/format";
import { asNumber } from "../common/json";
import type { Range } from "../common/range";
import { TextInput } from "../common/text-input";
import { AXES } from "../scene/axes";
import { visibleDeformation } from "./extent";
import { FIELDS, fieldsFor } from "./fields";
import type { Settings } from "./settings";
import type { View } from "./view-file";

interface ControlProps {
  view: View;
  settings: Settings;
  change: (changes: Partial<Settings>) => void;
}

function Colouring({ view, settings, change, actual }: ControlProps & { actual: Range }) {
  const fields = fieldsFor(view);
  const choose = (id: string) => change({ field: FIELDS.find((f) => f.id === id), limits: {} });
  return (
    <fieldset>
      <legend>
        <label for="field">Colour by</label>
      </legend>
      <select id="field" value={settings.field.id} onChange={(e) => choose(e.currentTarget.value)}>
        {[...new Set(fields.map((field) => field.group))].map((group) => (
          <optgroup key={group} label={group}>
            {fields
              .filter((field) => field.group === group)
              .map(({ id, label }) => (
                <option key={id} value={id}>
                  {label}
                </option>
              ))}
          </optgroup>
        ))}
      </select>
      {settings.field.palette !== "state" && (
        <div class="row">
          {(["min", "max"] as const).map((end) => (
            <label key={end} class="inline">
              {end === "min" ? "from" : "to"}
              <TextInput
                id={`scale-${end}`}
                aria-label={`Colour scale ${end}imum`}
                placeholder={formatNumber(actual[end], 3)}
                value={String(settings.limits[end] ?? "")}
                onText={(text) => change({ limits: { ...settings.limits, [end]: asNumber(text) } })}
              />
            </label>
          ))}
        </div>
      )}
      <label class="inline">
        <input
          type="checkbox"
          checked={settings.edges}
          onChange={() => change({ edges: !settings.edges })}
        />
        Edges
      </label>
    </fieldset>
  );
}

function Deformation({ view, settings, change }: ControlProps) {
  const visible = useMemo(() => visibleDeformation(view), [view]);
  const presets = { None: 0, True: 1, Magnified: visible };
  const chosen = Object.entries(presets).find(([, scale]) => scale === settings.deformation)?.[0];
  return (
    <fieldset>
      <legend>Deformation</legend>
      <div class="row">
        <div class="segmented">
          {Object.entries(presets).map(([name, deformation]) => (
            <button
              key={name}
              aria-pressed={name === chosen}
              onClick={() => change({ deformation })}
            >
              {name}
            </button>
          ))}
        </div>
        <TextInput
          id="deformation"
          aria-label="Deformation scale"
          value={String(settings.deformation)}
          onText={(text) => change({ deformation: asNumber(text) ?? 0 })}
        />
      </div>
    </fieldset>
  );
}

function Cut({ settings: { cut }, change }: ControlProps) {
  return (
    <fieldset>
      <legend>Cut</legend>
      <div class="row">
        <div class="segmented" id="cut-axis">
          <button aria-pressed={!cut} onClick={() => change({ cut: null })}>
            Off
          </button>
          {AXES.map((name, axis) => (
            <button
              key={name}
              aria-pressed={cut?.axis === axis}
              onClick={() => change({ cut: { axis, fraction: 0.5, side: 1 } })}
            >
              {name}
            </button>
          ))}
        </div>
        {cut && <button onClick={() => change({ cut: { ...cut, side: -cut.side } })}>Flip</button>}
      </div>
      {cut && (
        <input
          id="cut-position"
          type="range"
          aria-label="Position of the cutting plane"
          min={0}
          max={1}
          step={0.005}
          value={cut.fraction}
          onInput={(e) => change({ cut: { ...cut, fraction: e.currentTarget.valueAsNumber } })}
        />
      )}
    </fieldset>
  );
}

function Bodies({ view, settings, change }: ControlProps) {
  const toggle = (body: number) => {
    const hidden = new Set(settings.hidden);
    if (!hidden.delete(body)) {
      hidden.add(body);
    }
    change({ hidden });
  };
  return (
    <fieldset id="bodies">
      <legend>Bodies</legend>
      <div class="row wrap">
        {view.header.bodies.map((name, body) => (
          <label key={name} class="inline">
            <input
              type="checkbox"
              checked={!settings.hidden.has(body)}
              onChange={() => toggle(body)}
            />
            {name}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

export function Controls({ actual, ...props }: ControlProps & { actual: Range }) {
  const { dim, bodies } = props.view.header;
  return (
    <div class="controls no-print">
      <Colouring {...props} actual={actual} />
      <Deformation {...props} />
      {dim === 3 && <Cut {...props} />}
      {bodies.length > 1 && <Bodies {...props} />}
    </div>
  );
}
