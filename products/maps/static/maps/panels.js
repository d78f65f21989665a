// Further panels beside the map, with the same view, time and cursor: other layers, or the next tilts.
import { outlineLayer } from "./boundaries.js";
import { takenOff } from "./caption.js";
import { byId, el, fill, setOptions } from "./dom.js";
import { leadTime, number } from "./format.js";
import { show } from "./frames.js";
import { Imagery } from "./imagery.js";
import { centreOn, icon, map, newMap, position } from "./map.js";
import { config, emit, isHail, layerName, layerQuery, leadMin, nearestTilt, on, palette, param, setParams, shownFrame, shownLayer, state, tiltsOf } from "./store.js";
import { mesocyclones } from "./symbols.js";
import { chooseLayer, colourKey } from "./toolbar.js";

const menu = byId("panels");
const count = () => ({ 2: 2, 4: 4 })[Number(param("panels"))] ?? 1;
const byTilt = () => param("compare") === "tilts";
/** @type {Panel[]} */
export const panels = [];
let following = false;

/** The radar of the tilts: the selected storm's, or else the nearest. @param {Frame} frame */
function radarOf(frame) {
  const cell = frame.cells.find(({ track }) => String(track) === param("track"));
  /** @param {Volume} volume */
  const distance = (volume) => (volume.id === cell?.volume ? 0 : map.getCenter().distanceTo(position(volume)));
  return [...frame.volumes].sort((a, b) => distance(a) - distance(b))[0];
}

/** The layers of the further panels. @param {Frame} frame */
function layersOf(frame) {
  if (byTilt()) return panels.map(() => (shownLayer().moment ? layerName() : "dbz"));
  const chosen = (param("compare") ?? "").split(",").filter((name) => Object.keys(config.layers).includes(name));
  const usual = config.compared.filter((name) =>
    ![layerName(), ...chosen].includes(name) && (!config.layers[name].moment || tiltsOf(radarOf(frame), name).length));
  return [...chosen, ...usual].slice(0, panels.length);
}

class Panel {
  menu = el("select", { "aria-label": gettext("Layer") });
  title = el("span");
  value = el("b");
  legend = el("div.legend");
  symbols = L.layerGroup();
  drawn = "";

  /** @param {number} index */
  constructor(index) {
    this.index = index;
    const holder = el("div.map");
    this.element = el("div.pane", holder, el("header", this.menu, this.title, this.value), this.legend);
    byId("stage").append(this.element);
    this.map = newMap(holder, { attributionControl: false, zoomAnimation: false });
    new Imagery(this.map, (frame) => this.query(frame));
    if (config.boundaries) outlineLayer().addTo(this.map);
    this.symbols.addTo(this.map);
    link(this.map);
    this.menu.onchange = () => {
      setParams({ compare: layersOf(shownFrame()).map((name, at) => (at === index ? this.menu.value : name)).join(",") });
      this.menu.blur();
      show();
    };
  }

  /** Null where the radar has no such tilt. @param {Frame} frame */
  query(frame) {
    const query = layerQuery(frame, layersOf(frame)[this.index]);
    if (!config.layers[query.layer].moment) return query;
    const tilts = tiltsOf(radarOf(frame), query.layer);
    const higher = byTilt() ? this.index + Number(Boolean(shownLayer().moment)) : 0;
    const tilt = tilts[tilts.indexOf(nearestTilt(tilts)) + higher];
    return tilt === undefined ? null : { ...query, site: radarOf(frame).site, tilt };
  }

  describe() {
    const [layer, query] = [layersOf(shownFrame())[this.index], this.query(shownFrame())];
    setOptions(this.menu, Object.entries(config.layers).map(([name, { label }]) => [name, label]), layer);
    this.menu.disabled = byTilt();
    const radar = param("site") ? "" : `${query?.site} `;
    if (config.layers[layer].forecasts) fill(this.title, leadTime(leadMin()));
    else fill(this.title, query ? query.tilt !== null && `${radar}${number(query.tilt)}°${takenOff(layer)}` : gettext("no data"));
    this.legend.title = config.layers[layer].caution ?? "";
    const key = `${layer} ${palette()}`;
    if (this.drawn !== key) fill(this.legend, colourKey(layer));
    this.drawn = key;
  }

  /** @param {Cell[]} cells */
  mark(cells) {
    this.symbols.clearLayers();
    for (const { geometry } of shownFrame().cores) L.geoJSON(geometry, { style: { className: "core" }, interactive: false }).addTo(this.symbols);
    for (const cell of cells.filter((one) => isHail(one) || one === state.cell)) {
      const html = el(`div.cell${cell === state.cell ? ".selected" : ""}`, el("i.dot"));
      L.marker(position(cell), { icon: icon(html), interactive: false, keyboard: false }).addTo(this.symbols);
    }
    for (const marker of mesocyclones()) marker.addTo(this.symbols);
  }
}

const maps = () => [map, ...panels.map((panel) => panel.map)];
/** @type {WeakMap<L.Map, L.Marker>} */
const crosses = new WeakMap();

/** @param {L.Map} source */
function lead(source) {
  if (following) return;
  following = true;
  for (const other of maps()) if (other !== source) other.setView(source.getCenter(), Math.round(source.getZoom()), { animate: false });
  following = false;
}

/** @param {L.Map} own */
function link(own) {
  crosses.set(own, L.marker([0, 0], { icon: icon(el("i.cross")), interactive: false, keyboard: false, zIndexOffset: 9500 }));
  own.on("drag dragend zoomend", () => lead(own));
  own.on("moveend", () => own === map && lead(map));
  /** @param {L.LatLng | null} at */
  const point = (at) => {
    for (const other of maps()) {
      const cross = crosses.get(other);
      if (at && other !== own) cross?.setLatLng(at).addTo(other);
      else cross?.remove();
    }
    emit("pointer", at);
  };
  own.on({ mousemove: ({ latlng }) => point(latlng), click: ({ latlng }) => point(latlng), mouseout: () => point(null) });
}
link(map);

/** @type {Cell[]} */
let marked = [];

function arrange() {
  byId("stage").dataset.panels = String(count());
  menu.value = count() === 4 && byTilt() ? "tilts" : String(count());
  for (const gone of panels.splice(count() - 1)) {
    gone.map.remove();
    gone.element.remove();
  }
  while (panels.length < count() - 1) panels.push(new Panel(panels.length));
  for (const own of maps()) own.invalidateSize();
  if (!state.frame) return;
  lead(map);
  for (const panel of panels) panel.mark(marked);
}

/** @param {"1" | "2" | "4" | "tilts"} kind */
export function choosePanels(kind) {
  setParams({ panels: { 1: null, 2: 2, 4: 4, tilts: 4 }[kind], compare: kind === "tilts" ? kind : null });
  const inSight = state.cell && map.getBounds().contains(position(state.cell));
  arrange();
  // Smaller panels must not lose the storm that was in sight.
  if (state.cell && inSight && !map.getBounds().pad(-0.2).contains(position(state.cell))) centreOn(state.cell);
  chooseLayer(kind === "4" || (kind === "tilts" && !shownLayer().moment) ? "dbz" : layerName());
}

menu.onchange = () => choosePanels(/** @type {"1"} */ (menu.value));
arrange();
on("view", () => panels.forEach((panel) => panel.describe()));
on("cells", (cells) => {
  marked = cells;
  for (const panel of panels) panel.mark(cells);
});
