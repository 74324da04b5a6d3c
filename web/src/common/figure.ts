/**
 * A value of a result with its estimated error, to the digits that the error supports.
 * server/client/report/figure.c rounds by the same rule.
 */
import type { Check, Result, Uncertainty } from "../api/types";
import { formatNumber } from "./format";
import { asObject } from "./json";

const MOST_DIGITS = 5;
const SINGULAR_DIGITS = 3;
const CHECK_DIGITS = 6;

/** Forgives the round-off in 0.3 / 0.1 and its like. */
const SLACK = 1e-9;

function decade(number: number): number {
  return Math.floor(Math.log10(Math.abs(number)) + SLACK);
}

/** The error keeps two digits if it starts with 1 or 2, else one, and is rounded up. */
function roundTogether(value: number, error: number) {
  const size = Math.max(Math.abs(value), error);
  if (size < 1e-300) {
    return { value: 0, error: 0, place: 0 };
  }
  const place = Math.max(decade(size) + 1 - MOST_DIGITS, decade(error / 3));
  const unit = 10 ** place;
  return {
    value: Math.round(value / unit) * unit,
    error: Math.max(Math.ceil(error / unit - SLACK), 1) * unit,
    place,
  };
}

function withError(value: number, error: number): string {
  const both = roundTogether(value, error);
  const size = Math.max(Math.abs(both.value), both.error);
  const exponent = size >= 1e6 || (size > 0 && size < 1e-4) ? decade(size) : 0;
  const text = [both.value, both.error]
    .map((each) => (each / 10 ** exponent).toFixed(Math.max(exponent - both.place, 0)))
    .join(" ± ");
  return (exponent ? `(${text})e${exponent}` : text).replace(/-/g, "−");
}

export function formatFigure(value: number | undefined, error: Uncertainty): string {
  if (value === undefined || error === undefined || !Number.isFinite(value)) {
    return formatNumber(value);
  }
  return error === null
    ? `${formatNumber(Number(value.toPrecision(SINGULAR_DIGITS)))} (singular)`
    : withError(value, error);
}

function errorAt(result: Result, pointer: string): unknown {
  return `${pointer}_error`
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"))
    .reduce<unknown>((parent, key) => asObject(parent)[key], result);
}

/** Near a limit a check's value keeps its digits, since rounding could carry it across. */
export function formatChecked(result: Result, { path, value, min, max }: Check): string {
  if (typeof value !== "number") {
    return value === null ? formatNumber(value) : String(value);
  }
  const error = errorAt(result, path);
  const whole = formatNumber(value, CHECK_DIGITS);
  if (typeof error !== "number") {
    return error === null ? `${whole} (singular)` : whole;
  }
  const reach = roundTogether(value, error).error;
  return [min, max].some((limit) => limit !== undefined && Math.abs(value - limit) < reach)
    ? `${whole} ± ${formatNumber(reach)}`
    : withError(value, error);
}
