import { language } from "./store.js";

export const MINUTE = 60000;
export const HOUR = 60 * MINUTE;
export const UNKNOWN = "?";

const chinese = language.startsWith("zh");
/** @param {Time} time */
const beijing = (time) => new Date(new Date(time).getTime() + 8 * HOUR).toISOString();

/** @param {Time} time */
export const ms = (time) => new Date(time).getTime();
/** @param {Time} time */
export const iso = (time) => `${new Date(time).toISOString().slice(0, 19)}Z`;
/** @param {Time} time */
export const clock = (time) => beijing(time).slice(11, 16);
/** @param {Time} time */
export const day = (time) => beijing(time).slice(0, 10);
/** @param {Time} time */
export const dayAndClock = (time) => `${day(time)} ${clock(time)}`;
/** @param {Time} time */
export const toField = (time) => beijing(time).slice(0, 16);
/** @param {string} value */
export const fromField = (value) => iso(`${value}+08:00`);
/** @param {string} pattern @param {...(string | number)} values */
export const say = (pattern, ...values) => interpolate(pattern, values);
/** @param {PlaceName | null | undefined} place */
export const placeName = (place) => (place ? place[chinese ? "zh" : "en"] : "");
/** @param {Verdict} verdict */
export const reason = (verdict) => (chinese ? verdict.reason_zh : verdict.reason);
/** @param {string[]} items */
export const list = (items) => items.join(chinese ? "、" : ", ");

/** @param {number | null | undefined} value */
export const number = (value, places = 1) =>
  value === null || value === undefined ? UNKNOWN : String(Number(value.toFixed(places))).replace("-", "−");

/** @param {number} chance From 0 to 1. */
export const percent = (chance) => `${Math.round(100 * chance)} %`;
/** @param {number} minutes */
export const leadTime = (minutes) => say(gettext("next %s min"), minutes);

/**
 * One of a cell's values, marked where the scan only shows that it is at least this.
 * @template {TrendMeasurement} Key
 * @param {Measured<NoInfer<Key>>} cell
 * @param {Key} key
 */
export function measured(cell, key, places = 1) {
  // A POSH of 49.9 must not read as 50.
  const justUnder = ["poh", "posh"].includes(key) && (cell[key] ?? 0) % 10 >= 9.5;
  return (cell.lower_bounds.includes(key) && !(["poh", "posh"].includes(key) && (cell[key] ?? 0) >= 99.95) ? "≥" : "") + number(cell[key], justUnder ? 1 : places);
}

/** @param {number} lengthMs */
export function duration(lengthMs) {
  const minutes = Math.max(0, Math.floor(lengthMs / MINUTE));
  if (minutes < 120) return say(gettext("%s min"), minutes);
  if (minutes < 2880) return say(gettext("%s h"), Math.floor(minutes / 60));
  return say(gettext("%s days"), Math.floor(minutes / 1440));
}

/** @param {number} degrees */
export function compass(degrees) {
  const points = [
    pgettext("compass", "north"), pgettext("compass", "north-east"),
    pgettext("compass", "east"), pgettext("compass", "south-east"),
    pgettext("compass", "south"), pgettext("compass", "south-west"),
    pgettext("compass", "west"), pgettext("compass", "north-west"),
  ];
  return points[Math.round(degrees / 45) % 8];
}

/** @param {Pick<Storm, "size_low_mm" | "size_high_mm"> | undefined} storm */
export function sizeRange(storm) {
  if (!storm?.size_low_mm) return null;
  if (storm.size_low_mm === storm.size_high_mm) return `${storm.size_low_mm} mm`;
  return `${storm.size_high_mm ? `${storm.size_low_mm}–${storm.size_high_mm}` : `≥${storm.size_low_mm}`} mm`;
}

/** @param {Pick<Reached, "arrival" | "arrival_latest">} place */
export function arrival({ arrival: earliest, arrival_latest: latest }) {
  return [...new Set([earliest, latest].flatMap((time) => (time ? clock(time) : [])))].join("–");
}

/** What the dual-polarisation classes say of the size. @param {Pick<Cell, "hail_class">} cell */
export function hailClass({ hail_class }) {
  /** @type {Labels} */
  const words = { small: gettext("dual-pol: under 25 mm"), large: gettext("dual-pol: 25–50 mm"), giant: gettext("dual-pol: over 50 mm") };
  return words[hail_class ?? ""] ?? null;
}

/** The largest hail that was seen under a storm. @param {Pick<Storm, "reports"> | undefined} storm */
export function reported(storm) {
  if (!storm?.reports.length) return null;
  const largest = Math.max(...storm.reports.map(({ diameter_mm }) => diameter_mm ?? 0));
  return largest ? say(gettext("Hail of %s mm reported on the ground"), number(largest, 0)) : gettext("Hail reported on the ground");
}
