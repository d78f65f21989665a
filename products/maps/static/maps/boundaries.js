// The base map: configured tiles, and administrative outlines with as many names as fit.
import { required } from "../common/required.js";
import { ask } from "./api.js";
import { el } from "./dom.js";
import { placeName } from "./format.js";
import { addOverlay, icon, map, position } from "./map.js";
import { config } from "./store.js";

const TILE = 512;
// From the lowest level up: colour, width, and the zooms at which it is named.
/** @type {Record<string, [string, number, number, number]>} */
const LEVELS = {
  county: ["rgba(135, 155, 175, .26)", 0.8, 9, 20],
  prefecture: ["rgba(150, 170, 190, .5)", 1, 7, 20],
  province: ["rgba(185, 200, 215, .7)", 1.4, 0, 6],
};
/** @type {Map<HTMLElement, BoundaryTile["names"]>} */
const names = new Map(); // canvas → the names in that tile
const nameLayer = L.layerGroup();

/** @param {HTMLCanvasElement} canvas @param {BoundaryTile} tile */
function stroke(canvas, { extent, lines }) {
  const context = required(canvas.getContext("2d"));
  context.scale(canvas.width / extent, canvas.width / extent);
  context.lineJoin = "round";
  for (const [level, [colour, width]] of Object.entries(LEVELS)) {
    context.beginPath();
    for (const line of lines[level] ?? []) {
      for (let at = 0; at < line.length; at += 2) context[at ? "lineTo" : "moveTo"](line[at], line[at + 1]);
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: (width * extent) / TILE }).stroke();
  }
}

/** @type {new (options: L.GridLayerOptions) => L.GridLayer} */
const Outlines = L.GridLayer.extend({
  /** @param {L.Coords} coordinates @param {L.DoneCallback} done */
  createTile({ x, y, z }, done) {
    const size = Math.round(TILE * Math.min(devicePixelRatio, 2));
    const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    names.set(canvas, []);
    ask(`boundaries/${z - 1}/${x}/${y}`, { v: config.boundaries }).then(
      (tile) => {
        stroke(canvas, tile);
        if (names.has(canvas)) names.set(canvas, tile.names);
        done(undefined, canvas);
      },
      (error) => done(error, canvas),
    );
    return canvas;
  },
});

function placeNames() {
  nameLayer.clearLayers();
  const [zoom, all] = [map.getZoom(), [...names.values()].flat()];
  /** @type {L.Bounds[]} */
  const taken = [];
  for (const [level, [, , first, last]] of Object.entries(LEVELS).reverse()) {
    for (const name of all.filter((one) => one.level === level && zoom >= first && zoom <= last)) {
      const text = placeName(name);
      const half = L.point([...text].reduce((width, letter) => width + (letter > "\xff" ? 6 : 3.2), 6), 11);
      const centre = map.project(position(name));
      const box = L.bounds(centre.subtract(half), centre.add(half));
      if (taken.some((other) => other.intersects(box))) continue;
      taken.push(box);
      const label = icon(el(`span.place.${level}`, text));
      L.marker(position(name), { icon: label, pane: "names", interactive: false, keyboard: false }).addTo(nameLayer);
    }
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
  const outlines = new Outlines({ pane: "boundaries", tileSize: TILE, keepBuffer: 1, updateWhenZooming: false })
    .on("tileunload", ({ tile }) => names.delete(tile))
    .on("load", placeNames);
  addOverlay("boundaries", gettext("Boundaries and names"), L.layerGroup([outlines, nameLayer]));
}
