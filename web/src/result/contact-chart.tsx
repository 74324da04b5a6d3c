/** Pressure and shear along a contact, over its open, stick and slip zones. */
import { useMemo, useState } from "preact/hooks";
import type uPlot from "uplot";
import { formatNumber, formatVector } from "../common/format";
import { type Range, rangeOf } from "../common/range";
import { AXES } from "../scene/axes";
import { STATES } from "../view/colours";
import { Swatch } from "../view/legend";
import { ContactState, type View } from "../view/view-file";
import { axis, Chart, line, type Plot } from "./chart";
import { type ContactLine, contactLine, sectionsOf, type Station, zonesOf } from "./contact-line";

const FROM_ZERO: uPlot.Range.Limit = { pad: 0.05, soft: 0, mode: 1 };

/** The closed part, with a margin, when the rest would dwarf it. */
function closedRange(along: ContactLine): Range | null {
  const zones = zonesOf(along);
  const ends = (chosen: typeof zones) => rangeOf(chosen.flatMap(({ from, to }) => [from, to]));
  const [whole, closed] = [ends(zones), ends(zones.filter((z) => z.state > ContactState.open))];
  const length = closed.max - closed.min;
  return length > 0 && length < 0.4 * (whole.max - whole.min)
    ? {
        min: Math.max(closed.min - length / 4, whole.min),
        max: Math.min(closed.max + length / 4, whole.max),
      }
    : null;
}

function paintZones(chart: uPlot, along: ContactLine): void {
  const { ctx, bbox } = chart;
  const pixel = (abscissa: number) =>
    Math.min(Math.max(chart.valToPos(abscissa, "x", true), bbox.left), bbox.left + bbox.width);
  ctx.save();
  for (const { from, to, state } of zonesOf(along).filter((zone) => zone.state > 0)) {
    const strip = 5 * devicePixelRatio;
    ctx.fillStyle = STATES[state - 1].colour;
    ctx.globalAlpha = 0.13;
    ctx.fillRect(pixel(from), bbox.top, pixel(to) - pixel(from), bbox.height);
    ctx.globalAlpha = 1;
    ctx.fillRect(pixel(from), bbox.top - strip, pixel(to) - pixel(from), strip);
  }
  ctx.restore();
}

function abscissaName({ axis, runs }: ContactLine, { header }: View): string {
  const start = runs[0][0].position.toArray().map((c, i) => c + header.origin[i]);
  const crumb = 1e-6 * Math.hypot(...header.origin);
  const rounded = start.slice(0, header.dim).map((c) => (Math.abs(c) < crumb ? 0 : c));
  return axis === null ? `Distance along the contact from ${formatVector(rounded)}` : AXES[axis];
}

function plotOf(along: ContactLine, view: View, shown: Range | null): Plot {
  // A null after each run breaks the curves there.
  const column = (value: (station: Station) => number) =>
    along.runs.flatMap((run) => [...run.map(value), null]);
  const abscissae = along.runs.flatMap((run) =>
    [...run, run[run.length - 1]].map((s) => s.abscissa),
  );
  const limit = { stroke: "#6b7584", width: 1.25, dash: [5, 4] };
  const curves: [uPlot.Series, (number | null)[]][] = [
    [line("Pressure", formatNumber, { stroke: "#17324f" }), column((s) => s.pressure)],
  ];
  const stations = along.runs.flat();
  if (stations.some(({ frictionLimit }) => frictionLimit > 0)) {
    const name = view.header.dim === 2 ? "Shear" : "Shear magnitude";
    curves.push(
      [line(name, formatNumber, { stroke: "#b8430b" }), column((s) => s.shearValue)],
      [line("Friction limit", formatNumber, limit), column((s) => s.frictionLimit)],
    );
    if (stations.some(({ shearValue }) => shearValue < 0)) {
      curves.push([
        line("", () => "", { ...limit, class: "unlisted" }),
        column((s) => -s.frictionLimit),
      ]);
    }
  }
  return {
    data: [abscissae, ...curves.map(([, values]) => values)],
    series: [line("At", formatNumber), ...curves.map(([series]) => series)],
    scales: { x: { time: false, ...shown }, y: { range: { min: FROM_ZERO, max: FROM_ZERO } } },
    axes: [
      axis(abscissaName(along, view), { size: 26, space: 70 }),
      axis("Traction", { size: 54 }),
    ],
    cursor: { drag: { x: true, y: true, uni: 20 } },
    hooks: { drawClear: [(chart) => paintZones(chart, along)] },
  };
}

export function ContactChart({ view, index }: { view: View; index: number }) {
  const [choice, setChoice] = useState(0);
  const [whole, setWhole] = useState(false);
  const { dim, contacts, origin, step } = view.header;
  const sections = useMemo(() => (dim === 3 ? sectionsOf(view, index) : []), [view, index, dim]);
  const along = useMemo(
    () => contactLine(view, index, sections.at(choice)),
    [view, index, sections, choice],
  );
  const closed = useMemo(() => closedRange(along), [along]);
  const plot = useMemo(
    () => (along.runs.length > 0 ? plotOf(along, view, whole ? null : closed) : null),
    [along, view, whole, closed],
  );
  const place = (axis: number, at: number) => {
    const coordinate = at + origin[axis];
    return `${AXES[axis]} = ${formatNumber(Math.abs(coordinate) < 1e-6 * Math.abs(at) ? 0 : coordinate, 3)}`;
  };
  return (
    <section class="card padded contact-chart">
      <div class="heading">
        <h2>
          Contact “{contacts[index]}” <span class="muted">step {step}</span>
        </h2>
        <div class="row">
          {STATES.map((state) => (
            <Swatch key={state.name} {...state} />
          ))}
        </div>
      </div>
      {plot ? (
        <Chart plot={plot} label={`Pressure and shear along ${contacts[index]}`} />
      ) : (
        <p class="empty">No part of the contact lies here.</p>
      )}
      <div class="row wrap">
        {sections.length > 0 && (
          <label class="inline">
            Section
            <select
              value={choice}
              onChange={(event) => setChoice(Number(event.currentTarget.value))}
            >
              {sections.map(({ axis, at, through }, option) => (
                <option
                  key={option}
                  value={option}
                >{`${place(axis, at)}, through ${through}`}</option>
              ))}
            </select>
          </label>
        )}
        {closed && (
          <label class="inline no-print">
            <input type="checkbox" checked={whole} onChange={() => setWhole(!whole)} />
            Show all of the open part
          </label>
        )}
      </div>
    </section>
  );
}
