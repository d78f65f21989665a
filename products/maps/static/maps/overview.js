// What the list of storms says first, and which cells it folds away.

const STRONG_DBZ = 50;
const OLD_MS = 20 * 60000;

/** @typedef {Pick<Cell, "max_dbz"> & {level: string, developing: boolean}} Listed With the level of its storm. */

/** A strong cell that no radar can judge is not harmless. @param {Listed} cell */
export const matters = ({ level, developing, max_dbz }) =>
  ["hail", "severe"].includes(level) || developing || (level === "unknown" && (max_dbz ?? Infinity) >= STRONG_DBZ);

/**
 * Why hail cannot be ruled out although no storm has it. Without any of these, the list may say "no hail".
 * @param {Listed[]} cells
 * @param {Frame} frame
 * @param {Timeline} timeline
 * @param {{following: boolean, site: string | null}} view
 */
export function doubts(cells, { volumes, reports, time }, { radars, now_ms, revision }, { following, site }) {
  const found = {
    reported: reports.some(({ diameter_mm }) => diameter_mm !== 0),
    missing: !volumes.length,
    offline: following && revision === null,
    old: following && now_ms - Date.parse(time) > OLD_MS,
    quiet: following && radars.some(({ code, quiet }) => quiet && (!site || code === site)),
    doubted: volumes.some(({ doubted }) => doubted),
    incomplete: volumes.some(({ complete }) => !complete),
    shallow: volumes.some(({ judges_hail }) => !judges_hail),
    assumed: volumes.some(({ heights_source }) => heights_source === "assumed"),
    unjudged: cells.some((cell) => cell.level === "unknown" && matters(cell)),
  };
  return /** @type {(keyof typeof found)[]} */ (Object.keys(found)).filter((name) => found[name]);
}
