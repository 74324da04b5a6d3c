/** uPlot in the page's style. */
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { formatNumber } from "../common/format";

export type Plot = Omit<uPlot.Options, "width" | "height"> & { data: uPlot.AlignedData };

const HEIGHT = 250;
export const CHART_FONT = "12px Inter, system-ui, sans-serif";

export function axis(label: string, more: uPlot.Axis = {}): uPlot.Axis {
  return {
    label,
    font: CHART_FONT,
    labelFont: CHART_FONT,
    labelSize: 18,
    stroke: "#556070",
    grid: { stroke: "#17202c14", width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map((tick) => formatNumber(tick, 6)),
    ...more,
  };
}

/** The legend shows `format` of the value under the pointer. */
export function line(
  label: string,
  format: (value: number) => string,
  more: uPlot.Series = {},
): uPlot.Series {
  return {
    label,
    width: 1.75,
    points: { show: false },
    value: (_, value: number | null) => (value === null ? "" : format(value)),
    ...more,
  };
}

export function Chart({ plot, label }: { plot: Plot; label: string }) {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = host.current;
    if (!element) {
      return;
    }
    const size = () => ({ width: element.clientWidth, height: HEIGHT });
    const chart = new uPlot({ padding: [12, 16, 0, 0], ...plot, ...size() }, plot.data, element);
    const observer = new ResizeObserver(() => chart.setSize(size()));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, [plot]);
  return <div ref={host} class="chart" role="img" aria-label={label} />;
}
