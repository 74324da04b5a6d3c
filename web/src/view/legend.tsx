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

const TICKS = [1, 5 / 6, 4 / 6, 3 / 6, 2 / 6, 1 / 6, 0];

function Bar({ field, range, actual }: LegendProps) {
  const scale = colourScale(field.palette, range);
  const stops = Array.from({ length: 33 }, (_, i) => scale(i / 32));
  const span = range.max - range.min;
  // Enough digits that neighbouring ticks differ.
  const closeness = span > 0 ? Math.max(-range.min, range.max) / span : 1;
  const digits = Math.min(3 + Math.floor(Math.log10(Math.max(closeness, 1))), 6);
  const beyond = (tick: number) =>
    tick === 1 && actual.max > range.max ? "≥ " : tick === 0 && actual.min < range.min ? "≤ " : "";
  return (
    <div class="legend-scale">
      <div class="legend-bar" style={{ background: `linear-gradient(0deg, ${stops.join()})` }} />
      <ol>
        {(span > 0 ? TICKS : [0.5]).map((tick) => (
          <li key={tick}>
            {beyond(tick)}
            {formatNumber(range.min + tick * span, digits)}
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
