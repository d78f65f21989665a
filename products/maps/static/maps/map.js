// The Leaflet map, its panes and overlays, and its place in the address bar.
import { byId, el } from "./dom.js";
import { config, isHail, numberParam, param, setParams, shownTimeline, volumeOf } from "./store.js";

/** @type {L.LatLngBoundsLiteral} */
const CHINA = [[18, 75], [53, 134]];
const FIRST_SIGHT_KM = 150;
export const STORM_ZOOM = 9;

/** @param {HTMLElement} element @param {L.MapOptions} options */
export function newMap(element, options = {}) {
  const made = L.map(element, { zoomControl: false, keyboard: false, fadeAnimation: false, minZoom: 3, maxZoom: 14, ...options });
  for (const [name, zIndex] of Object.entries({ terrain: 220, under: 240, radar: 250, over: 260, boundaries: 300, names: 350 })) {
    Object.assign(made.createPane(name).style, { zIndex, pointerEvents: "none" });
  }
  const observer = new ResizeObserver(() => made.invalidateSize());
  observer.observe(element);
  return made.on("unload", () => observer.disconnect());
}

export const map = newMap(byId("map"));
L.control.zoom({ position: "topright", zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") }).addTo(map);
L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
map.attributionControl.setPrefix(false);
for (const credit of config.credits) map.attributionControl.addAttribution(el("span", credit).outerHTML);

map.on("moveend", () => {
  const { lat, lng } = map.getCenter();
  setParams({ lat: lat.toFixed(3), lon: lng.toFixed(3), zoom: map.getZoom() });
  byId("map").classList.toggle("far", map.getZoom() < 7);
  byId("map").classList.toggle("wide", map.getZoom() < STORM_ZOOM);
});

/** @param {Place} place */
export const position = (place) => L.latLng(place.latitude, place.longitude);
/** @param {HTMLElement} html */
export const icon = (html) => L.divIcon({ html, className: "pin", iconSize: [0, 0] });

/**
 * West, south, east and north, within the globe.
 * @param {L.LatLngBounds} bounds
 */
export function edges(bounds) {
  /** @param {number} value @param {number} limit */
  const clamp = (value, limit) => Math.max(-limit, Math.min(limit, value));
  const [west, south, east, north] = bounds.toBBoxString().split(",").map(Number);
  return [clamp(west, 180), clamp(south, 90), clamp(east, 180), clamp(north, 90)];
}

/**
 * The point at an azimuth and range on the WGS84 ellipsoid, to some tens of metres at radar ranges.
 * @param {Place} from
 * @param {number} azimuthDeg
 * @param {number} rangeKm
 */
export function destination(from, azimuthDeg, rangeKm) {
  const { sin, cos, asin, atan2, sqrt, PI } = Math;
  const [latitude, azimuth] = [(from.latitude * PI) / 180, (azimuthDeg * PI) / 180];
  const flattening = 1 - 0.00669438 * sin(latitude) ** 2;
  const arc = (rangeKm * sqrt(flattening)) / 6378.137;
  const north = asin(sin(latitude) * cos(arc) + cos(latitude) * sin(arc) * cos(azimuth));
  const east = atan2(sin(azimuth) * sin(arc) * cos(latitude), cos(arc) - sin(latitude) * sin(north));
  const rise = ((north - latitude) * flattening) / (1 - 0.00669438);
  return L.latLng(from.latitude + (rise * 180) / PI, from.longitude + (east * 180) / PI);
}

const switchedOff = new Set(param("off")?.split(","));

/** @param {string} name @param {string} label @param {L.LayerGroup} layer */
export function addOverlay(name, label, layer) {
  const box = el("input", { type: "checkbox", name });
  box.checked = !switchedOff.has(name);
  box.onchange = () => {
    switchedOff[box.checked ? "delete" : "add"](name);
    map[box.checked ? "addLayer" : "removeLayer"](layer);
    setParams({ off: [...switchedOff].join(",") });
  };
  byId("overlays").append(el("label", box, label));
  if (box.checked) layer.addTo(map);
  return layer;
}

/** @param {Place} place */
export function bringIntoView(place) {
  const zoom = map.getZoom() < 7 ? STORM_ZOOM : map.getZoom();
  if (zoom !== map.getZoom() || !map.getBounds().pad(-0.15).contains(position(place))) map.setView(position(place), zoom);
}

/** Near enough to see a storm's structure. The further panels follow the map. @param {Place} place */
export function centreOn(place) {
  map.setView(position(place), Math.max(map.getZoom(), STORM_ZOOM), { animate: false });
}

/** @param {(Place & { range_km?: number })[]} radars */
export function frameRadars(radars) {
  const boxes = radars.map((radar) => position(radar).toBounds(2000 * Math.min(FIRST_SIGHT_KM, radar.range_km || Infinity)));
  map.fitBounds(boxes.length ? boxes.reduce((all, box) => all.extend(box)) : CHINA, { animate: false });
}

/**
 * With their radars, for bearings, where the screen has room.
 * @param {Cell[]} cells
 * @param {Frame} frame
 */
function frameStorms(cells, frame) {
  const radars = map.getSize().x > 600 ? cells.map((cell) => volumeOf(cell, frame)) : [];
  const places = [...cells, ...cells.flatMap((cell) => cell.forecast), ...radars];
  const { x, y } = map.getSize();
  /** @type {L.FitBoundsOptions} for the cells' flags and the caption */
  const room = { paddingTopLeft: [Math.min(130, x / 4), Math.min(130, y / 4)], paddingBottomRight: [Math.min(30, x / 8), Math.min(70, y / 8)] };
  map.fitBounds(L.latLngBounds(places.map(position)), { maxZoom: STORM_ZOOM, animate: false, ...room });
}

let placed = false;
let guessed = false;

/**
 * Chooses the first view: the address's, else the office's area, else the hailstorms, else the radars. Chosen again when the first data comes.
 * @param {Frame} frame
 */
export function placeMap(frame) {
  if (placed && !(guessed && frame.volumes.length)) return;
  const [lat, lon, zoom] = [numberParam("lat", -90, 90), numberParam("lon", -540, 540), numberParam("zoom", 0, 30)];
  const wanted = frame.cells.find((cell) => String(cell.track) === param("track"));
  const hailing = frame.cells.filter((cell) => isHail(cell, frame));
  const office = param("site") || param("time") ? null : config.officeBox;
  const given = !placed && lat !== null && lon !== null;
  const radars = shownTimeline().radars.filter(({ code }) => !param("site") || code === param("site"));
  if (given) map.setView([lat, lon], Math.round(zoom ?? STORM_ZOOM));
  else if (wanted) map.setView(position(wanted), STORM_ZOOM);
  else if (office) map.fitBounds([[office[1], office[0]], [office[3], office[2]]], { animate: false, padding: [40, 40] });
  else if (hailing.length) frameStorms(hailing, frame);
  else frameRadars(frame.volumes.length ? frame.volumes : radars);
  placed = true;
  guessed = !given && !frame.volumes.length;
}
