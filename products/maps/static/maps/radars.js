// Radar sites and range rings.
import { el } from "./dom.js";
import { reload } from "./frames.js";
import { addOverlay, destination, icon, position } from "./map.js";
import { on, param, shownFrame, state, volumeOf } from "./store.js";

const RING_KM = 50;
const LAST_RING_KM = 250;
const ringLayer = addOverlay("rings", gettext("Range rings"), L.layerGroup());
const siteLayer = addOverlay("radars", gettext("Radar sites"), L.layerGroup());
let drawnSites = "";
let drawnRings = "";

on("timeline", ({ radars }) => {
  const signature = JSON.stringify(radars.map(({ last, ...radar }) => radar));
  if (signature === drawnSites) return;
  drawnSites = signature;
  siteLayer.clearLayers();
  for (const radar of radars) {
    const html = el(`div.radar${radar.quiet ? ".quiet" : ""}`, el("i.site"), el("span.tag", { "data-rank": 3 }, radar.code));
    L.marker(position(radar), { icon: icon(html), title: radar.name, keyboard: false, zIndexOffset: -1000 })
      .on("click", () => state.drawing || reload({ site: param("site") === radar.code ? null : radar.code }))
      .addTo(siteLayer);
  }
});

// In a mosaic, only the radar that saw the selected cell has rings.
on("cells", () => {
  const { volumes } = shownFrame();
  const radar = volumes.length === 1 ? volumes[0] : state.cell && volumeOf(state.cell);
  const signature = radar ? `${radar.latitude} ${radar.longitude} ${radar.range_km}` : "";
  if (signature === drawnRings) return;
  drawnRings = signature;
  ringLayer.clearLayers();
  if (!radar) return;
  const step = radar.range_km < 2 * RING_KM ? 20 : RING_KM;
  for (let range = step; range <= Math.min(radar.range_km, LAST_RING_KM); range += step) {
    const points = Array.from({ length: 361 }, (_, azimuth) => destination(radar, azimuth, range));
    L.polyline(points, { className: "ring", pane: "names", interactive: false, smoothFactor: 0.2 }).addTo(ringLayer);
    const label = icon(el("span.ring-label", { "data-rank": 8, "data-fit": "centre" }, `${range} km`));
    L.marker(points[180], { icon: label, pane: "names", interactive: false, keyboard: false }).addTo(ringLayer);
  }
});
