// The view lives in the address bar; the parts of the page hear of changes through `on`.
import { required } from "../common/required.js";

/** @type {MapConfig} */
export const config = JSON.parse(document.getElementById("config").textContent);
/** Whether the user may correct the results of a volume's radar. @param {Volume} volume */
export const mayCorrect = ({ site }) => config.ownRadars?.includes(site) ?? true;
export const language = document.documentElement.lang;
/** @type {{timeline: Timeline | null, frame: Frame | null, cell: Cell | null, twins: Cell[], drawing: boolean}} */
export const state = { timeline: null, frame: null, cell: null, twins: [], drawing: false };

const PALETTE = "hailsite.palette";
const params = new URLSearchParams(location.search);
const listeners = new Map();

/** @param {string} name */
export const param = (name) => params.get(name) || null;

/** @param {string} name @param {number} low @param {number} high */
export function numberParam(name, low, high) {
  const value = Number(param(name) ?? NaN);
  return value >= low && value <= high ? value : null;
}

/** @param {Query} values */
export function setParams(values) {
  const before = String(params);
  for (const [name, value] of Object.entries(values)) {
    if (value === null || value === undefined || value === "") params.delete(name);
    else params.set(name, String(value));
  }
  if (String(params) === before) return;
  const query = String(params).replace(/%3A/g, ":").replace(/%2C/g, ",");
  history.replaceState(null, "", query ? `?${query}` : location.pathname);
}

/**
 * @template {keyof MapEvents} Name
 * @param {Name} name
 * @param {(value: MapEvents[Name]) => unknown} listener
 */
export function on(name, listener) {
  listeners.set(name, [...(listeners.get(name) ?? []), listener]);
}

/**
 * @template {keyof MapEvents} Name
 * @param {Name} name
 * @param {MapEvents[Name]=} value
 */
export function emit(name, value) {
  for (const listener of listeners.get(name) ?? []) {
    try {
      listener(value);
    } catch (error) {
      console.error(error); // one broken panel must not stop the others
    }
  }
}

// For code that runs only once the first timeline and frame have come.
export const shownTimeline = () => required(state.timeline);
export const shownFrame = () => required(state.frame);

export const isFollowing = () => !param("time") && !param("since") && !param("until");
export const layerName = () => Object.keys(config.layers).find((name) => name === param("layer")) ?? "composite";
/** The address's, or else the one that was last chosen in this browser. Null is the usual one. */
export const palette = () => ((param("palette") ?? localStorage.getItem(PALETTE)) === "colour_blind" ? "colour_blind" : null);
/** @param {boolean} colourBlind */
export function setPalette(colourBlind) {
  localStorage.setItem(PALETTE, colourBlind ? "colour_blind" : "usual");
  setParams({ palette: null });
}
export const shownLayer = () => config.layers[layerName()];
export const leadMin = () => config.leadsMin.find((minutes) => String(minutes) === param("lead")) ?? config.usualLeadMin;
/** Whether the map or a further panel shows the chance of hail. */
export const showsChance = () => [layerName(), ...(param("compare") ?? "").split(",")].some((name) => config.layers[name]?.forecasts);
/** @param {Cell} cell */
export const stormOf = (cell, frame = shownFrame()) => frame.storms.find((storm) => storm.id === cell.storm);
/**
 * The level of a cell's storm, which is steadier than its own.
 * @param {Cell} cell
 */
export const levelOf = (cell, frame = shownFrame()) => (stormOf(cell, frame) ?? cell).level;
/** @param {Cell} cell */
export const nameOf = (cell) => (stormOf(cell) ? `S${cell.storm}` : `#${cell.track}`);
/** @param {Cell} cell */
export const isHail = (cell, frame = shownFrame()) => ["hail", "severe"].includes(levelOf(cell, frame));
/** Only forecasters are told. @param {Cell} cell */
export const isDeveloping = (cell) => Boolean(stormOf(cell)?.developing);
/** The class that gives a storm its colour. @param {Cell} cell */
export const toneOf = (cell) => (isDeveloping(cell) ? "developing" : levelOf(cell));
/** @param {Cell} cell */
export const levelLabel = (cell) => (isDeveloping(cell) ? pgettext("storm", "developing") : config.levels[levelOf(cell)]);
/** @param {Cell} cell */
export const volumeOf = (cell, frame = shownFrame()) => required(frame.volumes.find((volume) => volume.id === cell.volume));

/**
 * The storm whose motion is taken off the velocity: the selected one, or else the most dangerous.
 * @param {Frame} frame
 */
export function movingStorm(frame) {
  const chosen = frame.cells.find((cell) => String(cell.track) === param("track"));
  return [chosen && stormOf(chosen, frame), ...frame.storms].find((storm) => storm?.motion);
}

/** The parameters that name the image of a frame. */
export function layerQuery(frame = shownFrame(), layer = layerName()) {
  const { accumulates, forecasts, height, classes } = config.layers[layer];
  const motion = layer === "storm_relative" ? movingStorm(frame)?.motion : null;
  return {
    site: param("site"),
    simulated: param("simulated"),
    time: frame.time,
    layer,
    palette: palette(),
    since: accumulates ? shownTimeline().since : null,
    tilt: height === "tilt" ? numberParam("tilt", -2, 90) : null,
    height: height === "chosen" ? numberParam("height", 0, 25) : null,
    lead: forecasts ? leadMin() : null,
    min: classes || layer !== layerName() ? null : numberParam("min", -1000, 10000),
    motion: motion ? `${motion.east_m_s.toFixed(1)},${motion.north_m_s.toFixed(1)}` : null,
  };
}

/** The elevations on which a volume has a layer. @param {Volume | undefined} volume @param {string} layer */
export const tiltsOf = (volume, layer) =>
  (volume?.sweeps ?? []).filter(({ moments }) => moments.includes(config.layers[layer].moment ?? "")).map((one) => one.elevation_deg);

/** @param {number[]} tilts */
export function nearestTilt(tilts) {
  const wanted = numberParam("tilt", -2, 90) ?? 0.5;
  return [...tilts].sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
}
