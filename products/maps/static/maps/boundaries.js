// The base map: configured tiles, and administrative outlines with as many names as fit.
import { required } from "../common/required.js";
import { ask } from "./api.js";
import { el } from "./dom.js";
import { placeName } from "./format.js";
import { addOverlay, icon, map, position } from "./map.js";
import { config } from "./store.js";

const TILE = 512;
const LEVELS = ["county", "prefecture", "province"]; // the higher lies on top
/** @type {Record<string, number>} */
const RANKS = { province: 4, prefecture: 4, county: 6, town: 9 };
/** @type {WeakMap<Element, BoundaryTile["names"]>} */
const names = new WeakMap(); // canvas → the names in that tile
const nameLayer = L.layerGroup();

/** @param {HTMLCanvasElement} canvas @param {BoundaryTile} tile */
function stroke(canvas, { extent, lines }) {
  const context = required(canvas.getContext("2d"));
  context.scale(canvas.width / extent, canvas.width / extent);
  context.lineJoin = "round";
  for (const level of LEVELS) {
    context.beginPath();
    for (const line of lines[level] ?? []) {
      for (let at = 0; at < line.length; at += 2) context[at ? "lineTo" : "moveTo"](line[at], line[at + 1]);
    }
    // The dark edge shows on bright echo, and the line itself on the ground.
    const border = config.style.lines[`border.${level}`];
    for (const { colour, width } of [config.style.lines[border.casing], border]) {
      Object.assign(context, { strokeStyle: colour, lineWidth: (width * extent) / TILE }).stroke();
    }
  }
}

/** @type {new (options: L.GridLayerOptions) => L.GridLayer} */
const Outlines = L.GridLayer.extend({
  /** @param {L.Coords} coordinates @param {L.DoneCallback} done */
  createTile({ x, y, z }, done) {
    const size = Math.round(TILE * Math.min(devicePixelRatio, 2));
    const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    ask(`boundaries/${z - 1}/${x}/${y}`, { v: config.boundaries }).then(
      (tile) => {
        stroke(canvas, tile);
        names.set(canvas, tile.names);
        canvas.dataset.zoom = String(z);
        if (canvas.isConnected) done(undefined, canvas);
      },
      (error) => done(error, canvas),
    );
    return canvas;
  },
});

export const outlineLayer = () => new Outlines({ pane: "boundaries", tileSize: TILE, keepBuffer: 1, updateWhenZooming: false });

function placeNames() {
  nameLayer.clearLayers();
  const all = [...required(map.getPane("boundaries")).querySelectorAll(`[data-zoom="${map.getZoom()}"]`)].flatMap((canvas) => names.get(canvas) ?? []);
  // A seat is named once, as its city or county.
  const seats = new Set(all.filter(({ level }) => level !== "town").map((name) => `${name.longitude} ${name.latitude}`));
  const unique = new Map(all.map((name) => [`${name.level} ${name.longitude} ${name.latitude}`, name]));
  for (const name of unique.values()) {
    if (name.level === "town" && seats.has(`${name.longitude} ${name.latitude}`)) continue;
    const label = icon(el(`span.place.${name.level}`, { "data-rank": RANKS[name.level], "data-fit": "centre" }, placeName(name)));
    L.marker(position(name), { icon: label, pane: "names", interactive: false, keyboard: false }).addTo(nameLayer);
  }
}

if (config.baseTiles.length) {
  // Providers check which site asks; the rest of the address stays private.
  /** @type {L.TileLayerOptions} */
  const options = { className: "base-tiles", referrerPolicy: "strict-origin" };
  const layers = config.baseTiles.map(({ url, subdomains }) => L.tileLayer(url, { ...options, subdomains }));
  addOverlay("base", gettext("Base map"), L.layerGroup(layers));
}
if (config.boundaries) {
  addOverlay("boundaries", gettext("Boundaries and names"), L.layerGroup([outlineLayer().on("load", placeNames), nameLayer]));
}
if (config.terrainZoom) {
  const shading = L.tileLayer("/map/page/terrain/{z}/{x}/{y}.png", { pane: "terrain", minZoom: config.terrainZoom, opacity: 0.22, bounds: [[-85, -180], [85, 180]], noWrap: true });
  addOverlay("terrain", gettext("Terrain"), L.layerGroup([shading]));
}
