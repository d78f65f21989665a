// The radar image. Tiles are canvases, all repainted at once when a frame's images are there, so steps never flicker.
import { required } from "../common/required.js";
import { Recent, address } from "./api.js";
import { byId } from "./dom.js";
import { map, position } from "./map.js";
import { notice } from "./notices.js";
import { config, layerQuery } from "./store.js";

/** @typedef {{query: string, reach: L.LatLngBounds[]}} ImageSource */
/** @typedef {HTMLImageElement | null | false} TileImage Null where no radar reaches; false where loading failed. */

const PIXELS = 512;
const tileSize = devicePixelRatio > 1.4 ? PIXELS / 2 : PIXELS;
/** @type {Recent<Promise<TileImage>>} */
const images = new Recent(600);
/** @type {Set<Imagery>} */
const shown = new Set();
let failed = false;
let turns = 0;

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

/** One map's image. */
export class Imagery {
  /** @type {Map<HTMLElement, L.Coords>} */
  tiles = new Map();
  /** @type {ImageSource | null} */
  source = null;

  /** @param {L.Map} own @param {(frame: Frame) => LayerQuery | null} queryOf */
  constructor(own, queryOf) {
    this.queryOf = queryOf;
    /** @type {new (options: L.GridLayerOptions) => L.GridLayer} */
    const Canvases = L.GridLayer.extend({ createTile: this.createTile.bind(this) });
    new Canvases({ pane: "radar", tileSize, keepBuffer: 0, noWrap: true, updateWhenZooming: false })
      .on("tileunload", ({ tile }) => this.tiles.delete(tile))
      .addTo(own);
    shown.add(this);
    own.on("unload", () => shown.delete(this));
  }

  /** @param {L.Coords} coordinates @param {L.DoneCallback} done */
  createTile(coordinates, done) {
    const canvas = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
    const wanted = this.source;
    this.tiles.set(canvas, coordinates);
    (wanted ? load(wanted, coordinates) : Promise.resolve(null)).then((image) => {
      if (wanted?.query === this.source?.query) draw(canvas, image);
      if (this.tiles.has(canvas)) done(undefined, canvas);
    });
    return canvas;
  }

  /** @param {Frame} frame @returns {ImageSource} */
  sourceOf(frame) {
    const query = this.queryOf(frame);
    if (!query || (!query.site && config.layers[query.layer].moment)) return { query: "", reach: [] };
    const volumes = frame.volumes.filter(({ site }) => !query.site || site === query.site);
    return {
      query: address("", { ...query, coverage: 1, v: config.layers[query.layer].forecasts ? frame.chance_version : frame.version }),
      reach: volumes.map((volume) => position(volume).toBounds(2200 * volume.range_km)),
    };
  }

  /** @param {ImageSource} wanted */
  loadAll(wanted) {
    return [...this.tiles].map(async ([canvas, at]) =>
      ({ canvas: /** @type {HTMLCanvasElement} */ (canvas), image: at.z === map.getZoom() ? await load(wanted, at) : null }));
  }
}
new Imagery(map, layerQuery);

/** @param {Frame} frame */
export const preloadImage = (frame) => Promise.all([...shown].flatMap((one) => one.loadAll(one.sourceOf(frame))));

/**
 * In every panel at the same moment.
 * @param {Frame} frame
 */
export async function showImage(frame) {
  const wanted = [...shown].map((one) => one.sourceOf(frame));
  if ([...shown].every((one, index) => one.source?.query === wanted[index].query) && !failed) return;
  const turn = ++turns;
  byId("map").setAttribute("aria-busy", "true");
  byId("stage").classList.add("busy");
  const loaded = await Promise.all([...shown].flatMap((one, index) => one.loadAll((one.source = wanted[index]))));
  if (turn !== turns) return;
  failed = false;
  for (const { canvas, image } of loaded) draw(canvas, image);
  if (!failed) notice("image");
  byId("map").setAttribute("aria-busy", "false");
  byId("stage").classList.remove("busy");
}
