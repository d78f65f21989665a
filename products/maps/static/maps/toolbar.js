// The choice of radar and layer, the filter with its area, and the legend.
import { ask, lastOnly } from "./api.js";
import { byId, el, fill, setOptions, styled } from "./dom.js";
import { leadTime, number, say } from "./format.js";
import { reload, show } from "./frames.js";
import { edges, frameRadars, map, position } from "./map.js";
import { notice } from "./notices.js";
import { config, layerName, layerQuery, leadMin, nearestTilt, on, palette, param, setPalette, setParams, shownFrame, shownLayer, shownTimeline, showsChance, state, tiltsOf, volumeOf } from "./store.js";

const [site, layer, tilt, lead, height, min] = [byId("site"), byId("layer"), byId("tilt"), byId("lead"), byId("height"), byId("min")];
const groups = { [gettext("Whole volume")]: false, [gettext("One tilt")]: true };
fill(layer, Object.entries(groups).map(([label, moment]) => {
  const members = Object.entries(config.layers).filter(([, one]) => Boolean(one.moment) === moment);
  return el("optgroup", { label }, members.map(([name, one]) => new Option(one.label, name)));
}));

/** The radar that an instrument of one radar uses in a mosaic: the selected cell's, or the nearest. */
export function leadingVolume() {
  /** @param {Volume} volume */
  const distance = (volume) => map.getCenter().distanceTo(position(volume));
  return state.cell ? volumeOf(state.cell) : [...shownFrame().volumes].sort((a, b) => distance(a) - distance(b))[0];
}

/** @param {string} name */
const ownTilts = (name) => tiltsOf(leadingVolume(), name);
export const shownTilt = () => nearestTilt(ownTilts(layerName()));

/** @param {number} step */
export function stepTilt(step) {
  const tilts = ownTilts(shownLayer().moment || !param("panels") ? layerName() : "dbz");
  const next = tilts[tilts.indexOf(nearestTilt(tilts)) + step];
  if (next !== undefined) change({ tilt: next });
}

/** @param {Query} values */
function change(values) {
  setParams(values);
  show();
}

site.onchange = () => {
  const radar = shownTimeline().radars.find(({ code }) => code === site.value);
  if (radar && !map.getBounds().pad(0.3).contains(position(radar))) frameRadars([radar]);
  const lost = !radar && shownLayer().moment;
  reload({ site: site.value, track: null, ...(lost && { layer: null, min: null }) });
};
/** @param {string} name @param {Query=} more */
export function chooseLayer(name, more) {
  change({ layer: name, min: config.layers[name].unit === shownLayer().unit ? param("min") : null, ...more });
}
export function togglePalette() {
  setPalette(!palette());
  show();
}
byId("palette").onchange = togglePalette;
layer.onchange = () => chooseLayer(layer.value);
tilt.onchange = () => change({ tilt: tilt.value });
lead.onchange = () => change({ lead: lead.value });
for (const input of [height, min]) input.onchange = () => input.reportValidity() && change({ [input.id]: input.value });
document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll("details.menu")) if (!event.composedPath().includes(menu)) menu.removeAttribute("open");
});

on("timeline", ({ radars }) => {
  const options = radars.map(({ code, name, quiet }) => [code, `${code} ${name}${quiet ? " ⚠" : ""}`]);
  setOptions(site, [["", gettext("Mosaic of all radars")], ...options], param("site") ?? "");
});

const measureArea = lastOnly(
  () => (state.frame && layerQuery().min !== null ? ask("area", { ...layerQuery(), bbox: edges(map.getBounds()) }) : null),
  (answer, error) =>
    fill(byId("area"), answer ? say(gettext("%s km² in view"), number(answer.area_km2)) : error?.message),
);
map.on("moveend", measureArea);

/** @param {string} name @param {((bound: number) => unknown)=} onClick */
export function colourKey(name, onClick) {
  const { label, unit, bounds, classes } = config.layers[name];
  const colours = config.layers[name][palette() ? "colourBlind" : "colours"];
  /** @param {number} index */
  const swatch = (index) => styled(el("i"), { background: colours[index] });
  const steps = bounds.map((bound, index) =>
    el("button", onClick ? { title: say(gettext("Hide values under %s"), bound), tabindex: -1, onclick: () => onClick(bound) } : { tabindex: -1 },
      swatch(index), number(bound, 2)));
  return classes
    ? el("ul.classes", { "aria-label": label }, classes.map((words, index) => el("li", swatch(index), words)))
    : el("div.scale", { "aria-label": label }, steps, el("span", unit));
}

/** @param {string} name */
function drawLegend(name) {
  const { caution } = config.layers[name];
  fill(byId("legend"), colourKey(name, filterAt), caution && el("p", caution));
}

/** @param {number} bound */
const filterValue = (bound) => (shownLayer().signed ? Math.abs(bound) : bound);

/** @param {number} bound */
function filterAt(bound) {
  const value = filterValue(bound);
  change({ min: value === layerQuery().min ? null : value });
}

/** @type {string | null} */
let legendOf = null;

on("view", ({ volumes }) => {
  const name = layerName();
  const { moment, unit, label, bands } = config.layers[name];
  if (moment && !param("site") && volumes.length) return reload({ site: leadingVolume().site });
  const query = layerQuery();
  layer.value = name;
  for (const option of layer.options) {
    const absent = config.layers[option.value].moment && volumes.length === 1 && !ownTilts(option.value).length;
    option.disabled = Boolean(absent) && option.value !== name;
  }
  const tilts = moment ? ownTilts(name) : [];
  tilt.hidden = !tilts.length;
  setOptions(tilt, tilts.map((elevation) => [elevation, `${number(elevation)}°`]), shownTilt());
  lead.hidden = !showsChance();
  setOptions(lead, config.leadsMin.map((minutes) => [minutes, leadTime(minutes)]), leadMin());
  const wrongBand = volumes.length === 1 && !bands.includes(volumes[0].band ?? "C");
  const lacking = moment && volumes.length && !tilts.length ? say(gettext("This volume has no data for: %s"), label) : null;
  const unmoved = name === "storm_relative" && volumes.length && !query.motion ? gettext("No storm's motion is known yet.") : null;
  notice("layer", wrongBand ? say(gettext("%s: the method holds at %s band only."), label, bands) : lacking ?? unmoved);
  byId("height-field").hidden = shownLayer().height !== "chosen";
  byId("min-field").hidden = Boolean(shownLayer().classes);
  if (document.activeElement !== height) height.value = String(query.height ?? 3);
  if (document.activeElement !== min) min.value = String(query.min ?? "");
  fill(byId("min-unit"), unit);
  if (legendOf !== `${name} ${palette()}`) drawLegend(name);
  legendOf = `${name} ${palette()}`;
  byId("palette").checked = Boolean(palette());
  /** @param {number} bound */
  const hidden = (bound) => query.min !== null && filterValue(bound) < query.min;
  byId("legend").querySelectorAll("button").forEach((step, index) => {
    step.classList.toggle("hidden-step", hidden(config.layers[name].bounds[index]));
  });
  measureArea();
});
// Storm-relative velocity follows the selected storm.
on("selected", () => state.frame && show());
