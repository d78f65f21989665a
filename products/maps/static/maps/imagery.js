// The radar image. Tiles are canvases, all repainted at once when a frame's images are there, so steps never flicker.
import { required } from "../common/required.js";
import { Recent, address } from "./api.js";
import { byId } from "./dom.js";
import { map, position } from "./map.js";
import { notice } from "./notices.js";
import { layerQuery, param, shownLayer } from "./store.js";

/** @typedef {{query: string, reach: L.LatLngBounds[]}} ImageSource */
/** @typedef {HTMLImageElement | null | false} TileImage Null where no radar reaches; false where loading failed. */

const PIXELS = 512;
const tileSize = devicePixelRatio > 1.4 ? PIXELS / 2 : PIXELS;
/** @type {Recent<Promise<TileImage>>} */
const images = new Recent(400);
/** @type {Map<HTMLElement, L.Coords>} */
const tiles = new Map(); // canvas → coordinates
/** @type {ImageSource | null} */
let source = null;
let failed = false;

/** @param {Frame} frame */
function sourceOf(frame) {
  const query = layerQuery(frame);
  const drawable = param("site") || !shownLayer().moment;
  return {
    query: address("", { ...query, coverage: 1, v: frame.version }),
    reach: drawable ? frame.volumes.map((volume) => position(volume).toBounds(2200 * volume.range_km)) : [],
  };
}

/** @param {ImageSource} wanted @param {L.Coords} coordinates @returns {Promise<TileImage>} */
function load({ query, reach }, { x, y, z }) {
  /** @param {number} step */
  const corner = (step) => map.unproject([(x + step) * tileSize, (y + step) * tileSize], z);
  const bounds = L.latLngBounds(corner(0), corner(1));
  const level = z - Math.log2(tileSize / 256);
  const onGlobe = Math.min(x, y) >= 0 && Math.max(x, y) < 2 ** level;
  if (!onGlobe || !reach.some((box) => box.intersects(bounds))) return Promise.resolve(null);
  const url = `/map/tiles/${level}/${x}/${y}@2x.png${query}`;
  const request = () =>
    new Promise((resolve) => {
      const onerror = () => {
        images.delete(url);
        resolve(false);
      };
      const image = Object.assign(new Image(), { src: url, onload: () => resolve(image), onerror });
    });
  return images.keep(url, images.get(url) ?? request());
}

/** @param {HTMLCanvasElement} canvas @param {TileImage} image */
function draw(canvas, image) {
  const context = required(canvas.getContext("2d"));
  context.clearRect(0, 0, PIXELS, PIXELS);
  if (image) context.drawImage(image, 0, 0);
  if (image === false) {
    failed = true;
    notice("image", gettext("Part of the radar image could not be loaded."), "error");
  }
}

/** @type {new (options: L.GridLayerOptions) => L.GridLayer} */
const Canvases = L.GridLayer.extend({
  /** @param {L.Coords} coordinates @param {L.DoneCallback} done */
  createTile(coordinates, done) {
    const canvas = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
    const wanted = source;
    tiles.set(canvas, coordinates);
    (wanted ? load(wanted, coordinates) : Promise.resolve(null)).then((image) => {
      if (wanted === source) draw(canvas, image);
      done(undefined, canvas);
    });
    return canvas;
  },
});
new Canvases({ pane: "radar", tileSize, keepBuffer: 0, noWrap: true, updateWhenZooming: false })
  .on("tileunload", ({ tile }) => tiles.delete(tile))
  .addTo(map);

/** @param {ImageSource} wanted @returns {Promise<[HTMLCanvasElement, TileImage][]>} */
const loadAll = (wanted) =>
  Promise.all([...tiles].map(async ([canvas, at]) => [/** @type {HTMLCanvasElement} */ (canvas), at.z === map.getZoom() ? await load(wanted, at) : null]));

/** @param {Frame} frame */
export const preloadImage = (frame) => loadAll(sourceOf(frame));

/** @param {Frame} frame */
export async function showImage(frame) {
  const wanted = sourceOf(frame);
  if (source?.query === wanted.query && !failed) return;
  source = wanted;
  byId("map").setAttribute("aria-busy", "true");
  const loaded = await loadAll(wanted);
  if (source !== wanted) return;
  failed = false;
  for (const [canvas, image] of loaded) draw(canvas, image);
  if (!failed) notice("image");
  byId("map").setAttribute("aria-busy", "false");
}
