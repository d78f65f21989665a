// Which time to show: of the radar's frames, and of an office's own layer.

const MINUTE = 60000;
const SHOWN_FOR_MS = 15 * MINUTE;

/** The place of the frame nearest to the time asked for, or of the last. @param {string[]} times @param {string | null} asked */
export function nearestIndex(times, asked) {
  if (!asked) return times.length - 1;
  const gaps = times.map((time) => Math.abs(Date.parse(time) - Date.parse(asked)));
  return gaps.indexOf(Math.min(...gaps));
}

/**
 * A time far from every frame is shown as it is, empty, and never with the echo of another time.
 * @param {Pick<Timeline, "frames" | "until">} timeline
 * @param {string | null} asked
 */
export function timeToShow({ frames: times, until }, asked) {
  const nearest = times[nearestIndex(times, asked)];
  const far = asked && !(Math.abs(Date.parse(nearest) - Date.parse(asked)) <= SHOWN_FOR_MS);
  return far ? asked : (nearest ?? until);
}

/**
 * The time of the image to ask for, in ms. Null where the layer has only its latest image, and the map shows the past.
 * @param {Pick<OwnLayer, "timing" | "step_min" | "delay_min">} layer
 * @param {number} frameMs
 * @param {number} nowMs
 * @param {boolean} following
 */
export function imageTime({ timing, step_min, delay_min }, frameMs, nowMs, following) {
  const step = step_min * MINUTE;
  // Lightning and satellite matter most while the radars are quiet, so a map that follows asks for the present.
  const wanted = Math.min(following ? nowMs : frameMs, nowMs - delay_min * MINUTE);
  return timing === "latest" && !following ? null : Math.floor(wanted / step) * step;
}

/** Fills in the time, in UTC, and leaves the other names in braces. @param {string} address @param {number} timeMs */
export function withTime(address, timeMs) {
  const time = `${new Date(timeMs).toISOString().slice(0, 19)}Z`;
  const [year, month, day, hour, minute] = time.split(/\D/);
  const parts = new Map(Object.entries({ time, year, month, day, hour, minute }));
  return address.replace(/\{(\w+)\}/g, (whole, name) => parts.get(name) ?? whole);
}
