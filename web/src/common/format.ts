/** Numbers and times as the page shows them. */

/** Rounded to significant digits, or to a whole number; very large and very small numbers get an exponent. */
export function formatNumber(value: number | null | undefined, digits = 4): string {
  if (typeof value !== "number" || !Number.isFinite(value)) {
    return "–";
  }
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e6)
      ? value
          .toExponential(digits - 1)
          .replace(/(\.\d*?)0*e/, "$1e")
          .replace(".e", "e")
          .replace("+", "")
      : String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
  return text.replace(/-/g, "−");
}

export function formatPercent(fraction: number, digits = 3): string {
  return `${formatNumber(100 * fraction, digits)}%`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function formatVector(vector: number[], digits = 4): string {
  return `(${vector.map((component) => formatNumber(component, digits)).join(", ")})`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 60) {
    return `${formatNumber(Math.max(seconds, 0.001), 2)} s`;
  }
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatDate(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

export function formatBytes(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${formatNumber(bytes / 1e6, 3)} MB`;
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** With a capital letter and a full stop. */
export function sentence(text: string): string {
  const capitalised = text.replace(/^[a-z]+(?=[ ,])/, (w) => w[0].toUpperCase() + w.slice(1));
  return /[.?!]$/.test(text) ? capitalised : `${capitalised}.`;
}

/** To three digits, upward: a bound that is rounded down is no bound. */
export function roundedUp(value: number): number {
  const nearest = Number(value.toPrecision(3));
  return nearest >= value ? nearest : nearest + 10 ** (Math.floor(Math.log10(value)) - 2);
}
