// The view lives in the address bar; the parts of the page hear of changes through `on`.
export const config = JSON.parse(document.getElementById("config").textContent);
export const language = document.documentElement.lang;
export const state = { timeline: null, frame: null, cell: null, twins: [], drawing: false };

const params = new URLSearchParams(location.search);
const listeners = new Map();

export const param = (name) => params.get(name) || null;

export function numberParam(name, low, high) {
  const value = Number(param(name) ?? NaN);
  return value >= low && value <= high ? value : null;
}

export function setParams(values) {
  const before = String(params);
  for (const [name, value] of Object.entries(values)) {
    if (value === null || value === undefined || value === "") params.delete(name);
    else params.set(name, value);
  }
  if (String(params) === before) return;
  const query = String(params).replace(/%3A/g, ":").replace(/%2C/g, ",");
  history.replaceState(null, "", query ? `?${query}` : location.pathname);
}

export function on(name, listener) {
  listeners.set(name, [...(listeners.get(name) ?? []), listener]);
}

export function emit(name, value) {
  for (const listener of listeners.get(name) ?? []) {
    try {
      listener(value);
    } catch (error) {
      console.error(error); // one broken panel must not stop the others
    }
  }
}

export const isFollowing = () => !param("time") && !param("since") && !param("until");
export const layerName = () => (Object.keys(config.layers).includes(param("layer")) ? param("layer") : "composite");
export const isHail = (cell) => cell.level === "hail" || cell.level === "severe";
export const volumeOf = (cell, frame = state.frame) => frame.volumes.find((volume) => volume.id === cell.volume);

/** The parameters that name the image of a frame. */
export function layerQuery(frame = state.frame) {
  const layer = layerName();
  return {
    site: param("site"),
    time: frame.time,
    layer,
    since: layer === "swath" ? state.timeline.since : null,
    tilt: config.layers[layer].moment ? numberParam("tilt", -2, 90) : null,
    height: layer === "cappi_height" ? numberParam("height", 0, 25) : null,
    min: numberParam("min", -1000, 10000),
  };
}
