// The vertical section along a line: two clicks draw it, and its ends can be dragged.
import { ask, lastOnly } from "./api.js";
import { gridLines, isotherms, scale, text, ticks } from "./charts.js";
import { byId, el, fill, setOptions, svg } from "./dom.js";
import { clock, number } from "./format.js";
import { bringIntoView, destination, icon, map } from "./map.js";
import { notice } from "./notices.js";
import { config, layerName, layerQuery, on, param, setParams, shownFrame, state, volumeOf } from "./store.js";
import { colourKey } from "./toolbar.js";

const [dock, plot, button] = [byId("section"), byId("section-plot"), byId("draw-section")];
const menu = byId("cut");
const CUT_LAYERS = Object.keys(config.layers).filter((name) => config.layers[name].moment && !config.layers[name].classes);
const cutLayer = () => [param("cut"), layerName()].find((name) => CUT_LAYERS.includes(name ?? "")) ?? "dbz";
const line = L.polyline([], { className: "cut", interactive: false }).addTo(map);
/** @type {L.Marker[]} */
const handles = ["A", "B"].map((letter) =>
  L.marker([0, 0], { icon: icon(el("span.handle", letter)), draggable: true, keyboard: false, zIndexOffset: 9000 })
    .on("drag", () => line.setLatLngs(handles.map((handle) => handle.getLatLng())))
    .on("dragend", () => setLine(handles.map((handle) => handle.getLatLng()))));
/** @type {L.LatLng[] | null} */
let clicked = null; // the ends so far, while drawing
/** @type {Section | null} */
let shown = null;

function draw() {
  if (!shown || dock.hidden) return;
  const { clientWidth: width, clientHeight: height } = plot;
  const [across, bottom, top] = [[34, width - 12], height - 20, 0];
  const [x, y] = [scale([0, shown.length_km], across), scale([0, shown.top_km], [bottom, top])];
  const frame = { x: across[0], y: top, width: across[1] - across[0], height: bottom - top };
  const { length_km, top_km } = shown;
  /** @param {number[]} heights */
  const beam = (heights) => svg("path.beam", {
    d: heights.map((km, at) => `${at && Math.min(km, heights[at - 1]) < top_km ? "L" : "M"}${x((length_km * at) / (heights.length - 1))} ${y(km)}`).join(""),
  });
  const distances = ticks(0, shown.length_km, width / 80).filter((km) => km && x(km) < across[1] - 50);
  fill(plot, svg("svg.chart", { width, height, role: "img", "aria-label": gettext("Section") },
    gridLines(ticks(0, shown.top_km - 1, 9), y, across),
    svg("image", { ...frame, href: shown.image, preserveAspectRatio: "none" }), shown.beams_km.map(beam), isotherms(shown, y, across),
    distances.map((km) => text(x(km), height - 6, number(km))), text(4, 9, "km", "start"),
    text(across[0], height - 6, "A", "start", ".end"),
    text(across[1], height - 6, `${number(shown.length_km, 0)} km  B`, "end", ".end")));
}

const load = lastOnly(
  () => {
    const { site, simulated, time, layer, motion, palette } = layerQuery(shownFrame(), cutLayer());
    return param("section") ? ask("section", { site, simulated, time, layer, motion, palette, line: param("section") }) : null;
  },
  (section, error) => {
    shown = section;
    const offered = CUT_LAYERS.filter((name) => !section || section.moments.includes(config.layers[name].moment ?? ""));
    setOptions(menu, offered.map((name) => [name, config.layers[name].label]), cutLayer());
    fill(byId("section-title"), el("b", gettext("Section")), section && el("span.muted", `${section.site} · ${clock(section.time)}`));
    fill(byId("section-legend"), section && colourKey(section.layer));
    if (error) fill(plot, el("p.empty", error.message));
    draw();
  },
);

/** @param {L.LatLng[] | null} ends */
function setLine(ends) {
  setParams({ section: ends?.map((end) => `${end.lng.toFixed(4)},${end.lat.toFixed(4)}`).join(",") });
  line.setLatLngs(ends ?? []);
  handles.forEach((handle, index) => (ends ? handle.setLatLng(ends[index]).addTo(map) : handle.remove()));
  dock.hidden = !ends;
  if (!ends) setParams({ cut: null });
  if (state.frame) load();
}

/** @param {boolean} drawing */
function setDrawing(drawing) {
  clicked = drawing ? [] : null;
  button.setAttribute("aria-pressed", String(drawing));
  byId("map").classList.toggle("cutting", drawing);
  notice("section", drawing ? gettext("Click the two ends of the section. Esc cancels.") : null, "info");
}

export function toggleSection() {
  const drawing = !clicked;
  setLine(null);
  setDrawing(drawing);
}

/** Whether there was anything to close. */
export function closeSection() {
  const open = Boolean(clicked || param("section"));
  setLine(null);
  setDrawing(false);
  return open;
}

/**
 * Along the beam, and far enough behind the cell to show a spike.
 * @param {Cell} cell
 */
export function cutThrough(cell) {
  setDrawing(false);
  setLine([Math.max(cell.range_km - 20, 0), cell.range_km + 30].map((km) => destination(volumeOf(cell), cell.azimuth_deg, km)));
  map.invalidateSize();
  bringIntoView(cell);
}

map.on("click", ({ latlng }) => {
  if (!clicked || state.drawing) return;
  clicked.push(latlng);
  if (clicked.length === 1) return handles[0].setLatLng(latlng).addTo(map);
  setLine(clicked);
  setDrawing(false);
});
map.on("mousemove", ({ latlng }) => clicked?.length && line.setLatLngs([clicked[0], latlng]));
button.onclick = toggleSection;
menu.onchange = () => {
  setParams({ cut: menu.value });
  menu.blur();
  load();
};
byId("close-section").onclick = closeSection;
new ResizeObserver(draw).observe(plot);
on("view", load);

const given = param("section")?.split(",").map(Number);
setLine(given?.length === 4 && given.every(Number.isFinite) ? [L.latLng(given[1], given[0]), L.latLng(given[3], given[2])] : null);
