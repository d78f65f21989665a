// Cells, tracks, cores, spikes and ground reports on the map.
import { el, svg } from "./dom.js";
import { MINUTE, clock, measured, ms, number, say, sizeRange } from "./format.js";
import { addOverlay, destination, icon, position } from "./map.js";
import { select } from "./storms.js";
import { config, emit, isDeveloping, isHail, levelLabel, nameOf, on, shownFrame, state, stormOf, toneOf, volumeOf } from "./store.js";

/** @param {string} name @param {string} label */
const overlay = (name, label) => addOverlay(name, label, L.layerGroup());
const cellLayer = overlay("cells", gettext("Storm cells"));
const trackLayer = overlay("tracks", gettext("Tracks and forecasts"));
const coreLayer = overlay("cores", gettext("Cores at −20 °C"));
const spikeLayer = overlay("spikes", gettext("Three-body scatter spikes"));
const vortexLayer = overlay("mesocyclones", gettext("Mesocyclones"));
const reportLayer = overlay("reports", gettext("Ground reports"));

/**
 * Large for severe hail and small for any; filled from 50 %, open from 30 %.
 * @param {Cell} cell
 */
export function triangle({ posh, poh }) {
  const [size, chance] = posh !== null && posh >= 30 ? ["large", posh] : ["small", poh];
  if (chance === null || chance < 30) return null;
  const shape = svg("path", { d: "M8 1.5 15 14H1z" });
  return svg(`svg.triangle.${size}.${chance >= 50 ? "filled" : "open"}`, { viewBox: "0 0 16 16" }, shape);
}

/** @param {Cell} cell */
function choose(cell) {
  if (state.drawing) return;
  select(cell.track);
  emit("picked");
}

/** @param {Cell} cell @param {number} rank */
function drawCell(cell, rank) {
  const selected = cell === state.cell;
  const flagged = selected || isHail(cell) || isDeveloping(cell);
  const size = isDeveloping(cell) ? levelLabel(cell) : sizeRange(stormOf(cell));
  const flag = flagged && [
    el(`span.flag.${toneOf(cell)}`, { "data-rank": selected ? 0 : 1 + rank / 1000, "data-fit": "flag" }, triangle(cell), el("b", nameOf(cell)), size && el("span", size)),
    el("i.leader"),
  ];
  const mark = (!flagged && triangle(cell)) || el("i.dot");
  const html = el(`div.cell.${toneOf(cell)}${selected ? ".selected" : ""}${flagged ? ".flagged" : ""}`, { "data-track": cell.track }, mark, flag);
  const title = `${nameOf(cell)} · ${levelLabel(cell)} · ${measured(cell, "max_dbz")} dBZ`;
  const zIndexOffset = selected ? 5000 : (flagged ? 4000 : 1000) - 3 * rank;
  L.marker(position(cell), { icon: icon(html), title, zIndexOffset, keyboard: false })
    .on("click", () => choose(cell))
    .addTo(cellLayer);
}

/** @param {Cell} cell */
function drawTrack(cell) {
  const strong = isHail(cell) || cell === state.cell;
  const storm = stormOf(cell);
  const ahead = (storm ?? cell).forecast.filter(({ minutes }) => strong || minutes <= 30);
  /** @param {L.LatLngExpression[]} points @param {string} className */
  const line = (points, className) => L.polyline(points, { className, interactive: false }).addTo(trackLayer);
  /** @param {L.LatLngExpression} point @param {number} radius @param {string} className */
  const spot = (point, radius, className) =>
    L.circleMarker(point, { radius, className, interactive: false }).addTo(trackLayer);
  const [past, future] = [[...cell.past, position(cell)], [position(cell), ...ahead.map(position)]];
  if (strong) line([...past, ...future], "casing");
  line(past, strong ? "past" : "past faint");
  line(future, strong ? "future" : "future faint");
  if (!strong) return;
  for (const point of cell.past) spot(point, 2, "past-spot");
  for (const place of ahead) {
    spot(position(place), 3, "future-spot");
    if (cell !== state.cell || place.minutes % 30) continue;
    const arrival = el(`span.tag${place.minutes < 60 ? ".halfway" : ""}`, { "data-rank": 5 }, clock(ms((storm ?? volumeOf(cell)).time) + place.minutes * MINUTE));
    L.marker(position(place), { icon: icon(arrival), interactive: false, keyboard: false }).addTo(trackLayer);
  }
}

/**
 * @param {Outline} outline
 * @param {L.LayerGroup} layer
 * @param {string} className
 * @param {string} text
 * @param {Cell=} cell
 */
function drawOutline(outline, layer, className, text, cell) {
  const shape = L.geoJSON(outline.geometry, { style: { className } }).bindTooltip(el("span", text), { sticky: true });
  if (cell) shape.on("click", () => choose(cell));
  return shape.addTo(layer);
}

export const mesocyclones = () => shownFrame().cells.flatMap((cell) => {
  const vortex = cell.mesocyclone;
  if (!vortex) return [];
  const title = say(gettext("Mesocyclone, turning at %s m/s"), number(vortex.rotation_m_s, 0));
  const place = destination(volumeOf(cell), vortex.azimuth_deg, vortex.range_km);
  return L.marker(place, { icon: icon(el("i.meso")), title, keyboard: false }).on("click", () => choose(cell));
});

on("cells", (cells) => {
  for (const layer of [cellLayer, trackLayer, coreLayer, spikeLayer, vortexLayer]) layer.clearLayers();
  for (const marker of mesocyclones()) marker.addTo(vortexLayer);
  /** @type {Map<number | null, Cell>} */
  const shown = new Map(cells.map((cell) => [cell.id, cell]));
  // A storm shows the cores and spikes of all its cells, but of one radar only.
  const leaders = new Set(cells.map((cell) => `${cell.storm} ${cell.volume}`));
  for (const cell of shownFrame().cells) if (cell.storm && leaders.has(`${cell.storm} ${cell.volume}`)) shown.set(cell.id, cell);
  /** @param {Outline} outline */
  const visible = (outline) => outline.cell === null || shown.has(outline.cell);
  for (const spike of shownFrame().spikes.filter(visible)) {
    const text = say(gettext("Spike at %s°, %s km long"), number(spike.elevation_deg), number(spike.length_km));
    drawOutline(spike, spikeLayer, "spike", text, shown.get(spike.cell));
  }
  for (const core of shownFrame().cores.filter(visible)) {
    const area = `${number(core.area_km2, core.area_km2 < 10 ? 1 : 0)} km²`;
    const text = say(gettext("Core of %s at %s km"), area, number(core.height_km));
    const bounds = drawOutline(core, coreLayer, "core", text, shown.get(core.cell)).getBounds();
    if (core.area_km2 < 3) continue;
    const label = icon(el("span.tag.area", { "data-rank": 5 }, area));
    L.marker([bounds.getSouth(), bounds.getCenter().lng], { icon: label, interactive: false, keyboard: false }).addTo(coreLayer);
  }
  cells.forEach(drawTrack);
  cells.forEach(drawCell);
});

const chanceOutline = L.polygon([], { className: "chance-outline", interactive: false });
on("way", (way) => {
  trackLayer.removeLayer(chanceOutline);
  if (way?.outline.length) chanceOutline.setLatLngs(way.outline).addTo(trackLayer);
});

/** @param {GroundReport} report */
function describeReport(report) {
  /** @type {Labels} */
  const sizes = { 0: gettext("No hail here"), null: gettext("Hail of unknown size") };
  const size = sizes[String(report.diameter_mm)] ?? say(gettext("Hail of %s mm"), number(report.diameter_mm));
  const facts = [clock(report.time), report.place, config.reportStates[report.state]];
  return el("div", el("b", size), el("br"), [...facts, report.simulated && gettext("simulated")].filter(Boolean).join(" · "));
}

on("results", ({ reports }) => {
  reportLayer.clearLayers();
  for (const report of reports) {
    const size = report.diameter_mm;
    const kind = size === 0 ? "dry" : size !== null && size >= config.style.severeMm ? "large" : "small";
    const html = el(`span.report.${kind}.${report.state}`, size === 0 ? null : number(size, 0));
    L.marker([report.geometry[1], report.geometry[0]], { icon: icon(html), keyboard: false })
      .bindTooltip(describeReport(report), { direction: "top", offset: [0, -8] })
      .addTo(reportLayer);
  }
});
