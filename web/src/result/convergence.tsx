/** The error against the number of unknowns, on logarithmic axes. */
import { useMemo } from "preact/hooks";
import type uPlot from "uplot";
import type { Step } from "../api/types";
import { formatCount, formatNumber, formatPercent } from "../common/format";
import { rangeOf } from "../common/range";
import { axis, Chart, CHART_FONT, line, type Plot } from "./chart";

/** Okabe and Ito's colours, which stay apart for colour-blind readers; then again, dashed. */
const COMPARED = ["#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const TARGET_COLOUR = "#0b7252";

export function comparedNames(steps: Step[]): string[] {
  return [...new Set(steps.flatMap(({ compare }) => Object.keys(compare ?? {})))];
}

/** Round numbers in a range: as many to a decade as there is room for. */
function logTicks(min: number, max: number): number[] {
  const decades = Math.log10(max / min);
  const mantissas =
    decades > 2.8
      ? [1]
      : decades > 1
        ? [1, 2, 5]
        : decades > 0.6
          ? [1, 1.5, 2, 3, 5, 7]
          : [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8];
  const ticks = [];
  for (
    let power = Math.floor(Math.log10(min));
    power <= Math.log10(max);
    power += Math.ceil(decades / 7)
  ) {
    ticks.push(...mantissas.map((mantissa) => Number(`${mantissa}e${power}`)));
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}

function logAxis(label: string, format: (value: number) => string, size: number): uPlot.Axis {
  return axis(label, {
    size,
    splits: (_, __, min, max) => logTicks(min, max),
    filter: (_, ticks) => ticks,
    values: (_, ticks) => ticks.map((tick) => format(tick)),
  });
}

function logScale(values: number[]): uPlot.Scale {
  const { min, max } = rangeOf(values);
  const margin = Math.max((max / min) ** 0.06, 1.3);
  return { time: false, distr: 3, range: () => [min / margin, max * margin] };
}

function paintNotes(chart: uPlot, steps: Step[], target: number | undefined): void {
  const { ctx, bbox } = chart;
  const ratio = devicePixelRatio;
  ctx.save();
  ctx.font = CHART_FONT.replace(/^\d+/, (size) => String(Number(size) * ratio));
  ctx.textAlign = "left";
  ctx.textBaseline = "bottom";
  ctx.fillStyle = "#556070";
  steps.forEach(({ dofs, error }, step) => {
    if (error && (steps.length <= 12 || step === 0 || step === steps.length - 1)) {
      const [x, y] = [chart.valToPos(dofs, "x", true), chart.valToPos(error, "y", true)];
      ctx.fillText(String(step), x + 4 * ratio, y - 3 * ratio);
    }
  });
  if (target) {
    const y = chart.valToPos(target, "y", true);
    ctx.fillStyle = ctx.strokeStyle = TARGET_COLOUR;
    ctx.lineWidth = 1.25 * ratio;
    ctx.setLineDash([6 * ratio, 4 * ratio]);
    ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
    ctx.fillText(`Target ${formatPercent(target)}`, bbox.left + 6 * ratio, y - 3 * ratio);
  }
  ctx.restore();
}

/** Null if no step has an error above zero, which is all that a logarithmic axis can show. */
function plotOf(steps: Step[], target: number | undefined): Plot | null {
  // uPlot wants rising abscissae, but a step may have fewer unknowns than the one before it.
  const sorted = [...steps].sort((a, b) => a.dofs - b.dofs);
  const curve = (
    label: string,
    value: (step: Step) => number | null | undefined,
    look: uPlot.Series,
  ) => {
    const positive = (step: Step) => ((value(step) ?? 0) > 0 ? (value(step) ?? null) : null);
    const paths = (chart: uPlot) => {
      const stroke = new Path2D();
      for (const step of steps.filter(positive)) {
        stroke.lineTo(
          chart.valToPos(step.dofs, "x", true),
          chart.valToPos(positive(step) ?? 1, "y", true),
        );
      }
      return { stroke };
    };
    const points = { show: true, size: look.width ? 5 : 7, fill: look.stroke };
    return {
      series: line(label, formatPercent, { ...look, paths, points }),
      values: sorted.map(positive),
    };
  };
  const curves = [
    curve("ε", (step) => step.error, { stroke: "#17324f" }),
    ...comparedNames(steps).map((name, i) =>
      curve(name, (step) => step.compare?.[name], {
        stroke: COMPARED[i % COMPARED.length],
        width: 1.25,
        dash: i < COMPARED.length ? [] : [4, 3],
      }),
    ),
  ];
  const errors = curves.flatMap(({ values }) => values).filter((value) => value !== null);
  const dofs = sorted.map((step) => Math.max(step.dofs, 1));
  return errors.length === 0
    ? null
    : {
        data: [dofs, ...curves.map(({ values }) => values)],
        series: [line("Unknowns", formatCount), ...curves.map(({ series }) => series)],
        scales: { x: logScale(dofs), y: logScale(target ? [...errors, target] : errors) },
        axes: [
          logAxis("Unknowns", formatCount, 26),
          logAxis("Error ε, in %", (e) => formatNumber(100 * e), 54),
        ],
        cursor: { drag: { x: false } },
        hooks: { draw: [(chart) => paintNotes(chart, steps, target)] },
      };
}

export function Convergence({ steps, target }: { steps: Step[]; target: number | undefined }) {
  // Every poll brings a new list, but the chart need change only with what it holds.
  const content = JSON.stringify(steps);
  const plot = useMemo(() => plotOf(JSON.parse(content) as Step[], target), [content, target]);
  return (
    <section class="card padded" id="convergence">
      <div class="heading">
        <h2>Convergence</h2>
      </div>
      {plot ? (
        <Chart
          plot={plot}
          label="The error against the unknowns; the table of steps has the figures"
        />
      ) : (
        <p class="empty">The error is zero.</p>
      )}
    </section>
  );
}
