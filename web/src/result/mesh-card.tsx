/** The picture of one step, and the slider through the steps. */
import { useEffect, useMemo, useState } from "preact/hooks";
import { readBlob } from "../api/client";
import { isLive, type Status } from "../api/types";
import { type Fetched, useFetch } from "../api/use-fetch";
import { formatPercent } from "../common/format";
import { Pending } from "../common/pending";
import { hasWebGl } from "../scene/painter";
import { FIRST_SETTINGS } from "../view/settings";
import { readView, type View } from "../view/view-file";
import { Viewer } from "../view/viewer";

interface MeshCardProps {
  status: Status;
  step: number;
  view: Fetched<View>;
  /** Null follows the latest step. */
  choose: (step: number | null) => void;
}

function Interactive({ folder, view }: { folder: string; view: View }) {
  const [settings, setSettings] = useState(FIRST_SETTINGS);
  const { step } = view.header;
  const needsVolume = settings.cut !== null && settings.field.place !== "contact";
  const [volumeStep, setVolumeStep] = useState<number | null>(null);
  // Once fetched, the volume is kept for as long as its step is on show.
  useEffect(() => setVolumeStep((had) => (needsVolume ? step : had)), [needsVolume, step]);
  const volume = useFetch(volumeStep === step ? `${folder}/${step}/volume.bin` : null, readView);
  const cells = volume.value?.header.step === step ? volume.value : undefined;
  return (
    <Viewer
      view={view}
      volume={cells}
      settings={settings}
      change={(changes) => setSettings({ ...settings, ...changes })}
    >
      {needsVolume && !cells && (
        <div class="over-picture">
          <Pending fetched={volume} />
        </div>
      )}
    </Viewer>
  );
}

function Still({ path }: { path: string }) {
  const map = useFetch(path, readBlob);
  const url = useMemo(() => map.value && URL.createObjectURL(map.value), [map.value]);
  useEffect(() => () => URL.revokeObjectURL(url ?? ""), [url]);
  return (
    <div class="still">
      <p class="muted">This browser has no WebGL 2, so only the error map can be shown.</p>
      {url ? <img src={url} alt="The error in each element" /> : <Pending fetched={map} />}
    </div>
  );
}

export function MeshCard({ status, step, view, choose }: MeshCardProps) {
  const folder = `jobs/${status.id}/steps`;
  const last = status.steps.length - 1;
  const shown = view.value?.header.step ?? step;
  const error = status.steps.at(shown)?.error ?? NaN;
  return (
    <section class="card mesh-card" aria-label="The mesh" aria-busy={view.loading}>
      {!hasWebGl() && <Still path={`${folder}/${step}/error.svg`} />}
      {hasWebGl() &&
        (view.value ? (
          <Interactive folder={folder} view={view.value} />
        ) : (
          <Pending fetched={view} />
        ))}
      <div class="stepper">
        <label for="step" class="no-print">
          Adaptation
        </label>
        <input
          id="step"
          class="no-print"
          type="range"
          min={0}
          max={last}
          value={step}
          disabled={last === 0}
          onInput={({ currentTarget: { valueAsNumber } }) =>
            choose(valueAsNumber < last ? valueAsNumber : null)
          }
        />
        <output for="step">
          Step {shown} of {last}
          {isLive(status) && " so far"} · ε = {formatPercent(error)}
          {view.loading && ` · loading step ${step}…`}
        </output>
      </div>
    </section>
  );
}
