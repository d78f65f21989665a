// The vertical section along a line: two clicks draw it, and its ends can be dragged.
import { ask, lastOnly } from "./api.js";
import { gridLines, isotherms, scale, text, ticks } from "./charts.js";
import { byId, el, fill, svg } from "./dom.js";
import { clock, number } from "./format.js";
import { destination, icon, map } from "./map.js";
import { notice } from "./notices.js";
import { config, layerQuery, on, param, setParams, shownLayer, state, volumeOf } from "./store.js";

const [dock, plot, button] = [byId("section"), byId("section-plot"), byId("draw-section")];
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
  const [across, bottom, top] = [[34, width - 12], height - 20, 6];
  const [x, y] = [scale([0, shown.length_km], across), scale([0, shown.top_km], [bottom, top])];
  const frame = { x: across[0], y: top, width: across[1] - across[0], height: bottom - top };
  const distances = ticks(0, shown.length_km, width / 80).filter((km) => km && x(km) < across[1] - 50);
  fill(plot, svg("svg.chart", { width, height, role: "img", "aria-label": gettext("Section") },
    gridLines(ticks(0, shown.top_km, 6), y, across),
    svg("image", { ...frame, href: shown.image, preserveAspectRatio: "none" }), isotherms(shown, y, across),
    distances.map((km) => text(x(km), height - 6, number(km))), text(4, 14, "km", "start"),
    text(across[0], height - 6, "A", "start", ".end"),
    text(across[1], height - 6, `${number(shown.length_km, 0)} km  B`, "end", ".end")));
}

const load = lastOnly(
  () => {
    const { site, time, layer } = layerQuery();
    return param("section") ? ask("section", { site, time, layer: shownLayer().accumulates ? null : layer, line: param("section") }) : null;
  },
  (section, error) => {
    shown = section;
    const facts = section ? [section.site, clock(section.time), config.layers[section.layer].label] : [];
    fill(byId("section-title"), el("b", gettext("Section")), el("span.muted", facts.join(" · ")));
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
byId("close-section").onclick = closeSection;
new ResizeObserver(draw).observe(plot);
on("view", load);

const given = param("section")?.split(",").map(Number);
setLine(given?.length === 4 && given.every(Number.isFinite) ? [L.latLng(given[1], given[0]), L.latLng(given[3], given[2])] : null);
