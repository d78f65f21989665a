// The value, height, azimuth and range under the pointer, or under a tap.
import { ask } from "./api.js";
import { byId, el, fill, sleep } from "./dom.js";
import { number, say } from "./format.js";
import { panels } from "./panels.js";
import { config, layerQuery, on, shownFrame, state } from "./store.js";

const REST_MS = 120;
const readout = byId("readout");
/** @type {L.LatLng | null} */
let pointer = null;
let due = false;
let busy = false;

/** @param {Reading} reading @param {string} layer */
function valueOf({ value, known }, layer) {
  const { unit, bounds, classes } = config.layers[layer];
  if (value === null) return known ? pgettext("value under the pointer", "none") : gettext("unknown");
  return classes?.[bounds.indexOf(value)] ?? `${number(value, unit ? 2 : 3)} ${unit}`;
}

/** @param {Reading} reading @param {string} layer */
function describe(reading, layer) {
  const height = reading.height_of === "layer" ? gettext("height %s km") : gettext("lowest beam %s km");
  return [
    el("b", valueOf(reading, layer)),
    el("span", say(height, number(reading.height_km))),
    el("span", `${reading.site} ${number(reading.azimuth_deg)}° / ${number(reading.range_km)} km`),
  ];
}

async function read() {
  due = true;
  if (busy) return;
  busy = true;
  while (due && pointer && state.frame) {
    due = false;
    const [{ lat, lng }, query] = [pointer.wrap(), layerQuery()];
    const queries = [query, ...panels.map((panel) => panel.query(shownFrame()))];
    const [reading, ...others] = await Promise.all(queries.map((own) =>
      own && ask("point", { ...own, lat: lat.toFixed(5), lon: lng.toFixed(5) }).catch(() => null)));
    panels.forEach((panel, index) => {
      const [own, layer] = [others[index], queries[index + 1]?.layer];
      fill(panel.value, pointer && own && layer && `${valueOf(own, layer)} · ${number(own.height_km)} km`);
    });
    const place = `${Math.abs(lat).toFixed(3)}°${lat < 0 ? "S" : "N"} ${Math.abs(lng).toFixed(3)}°${lng < 0 ? "W" : "E"}`;
    fill(readout, reading && describe(reading, query.layer), el("span.muted", place));
    readout.hidden = !pointer;
    await sleep(REST_MS);
  }
  busy = false;
}

on("pointer", (at) => {
  pointer = at;
  if (at) return read();
  readout.hidden = true;
  for (const panel of panels) fill(panel.value);
});
on("view", read);
