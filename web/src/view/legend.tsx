import { formatNumber } from "../common/format";
import type { Range } from "../common/range";
import { colourScale, STATES } from "./colours";
import type { Field } from "./fields";

interface LegendProps {
  field: Field;
  /** Of the colours, which the user may have narrowed. */
  range: Range;
  /** Of the values. */
  actual: Range;
}

/** From the top: both ends, and the round values that keep clear of them. */
function ticksOf({ min, max }: Range): number[] {
  const span = max - min;
  const power = 10 ** Math.floor(Math.log10(span / 8));
  const step = power * ([1, 2, 5].find((factor) => span / (factor * power) <= 8) ?? 10);
  const round = Array.from({ length: 9 }, (_, i) => (Math.floor(max / step) - i) * step);
  return [max, ...round.filter((tick) => Math.min(max - tick, tick - min) > 0.06 * span), min];
}

function Bar({ field, range, actual }: LegendProps) {
  const scale = colourScale(field.palette, range);
  const stops = Array.from({ length: 33 }, (_, i) => scale(i / 32));
  const span = range.max - range.min;
  // Enough digits that neighbouring ticks differ.
  const closeness = span > 0 ? Math.max(-range.min, range.max) / span : 10;
  const digits = Math.min(3 + Math.floor(Math.log10(Math.max(closeness, 1))), 7);
  const beyond = (tick: number) =>
    tick === range.max && actual.max > tick
      ? "≥ "
      : tick === range.min && actual.min < tick
        ? "≤ "
        : "";
  return (
    <div class="legend-scale">
      <div class="legend-bar" style={{ background: `linear-gradient(0deg, ${stops.join()})` }} />
      <ol>
        {(span > 0 ? ticksOf(range) : [range.min]).map((tick) => (
          <li key={tick} style={{ top: `${span > 0 ? (100 * (range.max - tick)) / span : 50}%` }}>
            {beyond(tick)}
            {formatNumber(Math.abs(tick) < 1e-7 * span ? 0 : tick, digits)}
            {field.unit}
          </li>
        ))}
      </ol>
    </div>
  );
}

export function Swatch({ colour, name }: { colour: string; name: string }) {
  return (
    <span class="swatch">
      <i style={{ background: colour }} />
      {name}
    </span>
  );
}

export function Legend(props: LegendProps) {
  return (
    <div class="legend" role="group" aria-label="Colour scale">
      <h3>{props.field.label}</h3>
      {props.field.palette === "state" ? (
        STATES.map((state) => <Swatch key={state.name} {...state} />)
      ) : (
        <Bar {...props} />
      )}
    </div>
  );
}
