// The value, height, azimuth and range under the pointer, or under a tap.
import { ask } from "./api.js";
import { byId, el, fill, sleep } from "./dom.js";
import { number, say } from "./format.js";
import { map } from "./map.js";
import { config, layerQuery, on, state } from "./store.js";

const REST_MS = 120;
const readout = byId("readout");
/** @type {L.LatLng | null} */
let pointer = null;
let due = false;
let busy = false;

/** @param {Reading} reading @param {string} layer */
function describe(reading, layer) {
  const { unit, bounds, classes } = config.layers[layer];
  /** @param {number} value */
  const inWords = (value) => classes?.[bounds.indexOf(value)] ?? `${number(value, unit ? 2 : 3)} ${unit}`;
  const blank = reading.known ? pgettext("value under the pointer", "none") : gettext("unknown");
  const height = reading.height_of === "layer" ? gettext("height %s km") : gettext("lowest beam %s km");
  return [
    el("b", reading.value === null ? blank : inWords(reading.value)),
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
    const reading = await ask("point", { ...query, lat: lat.toFixed(5), lon: lng.toFixed(5) }).catch(() => null);
    const place = `${Math.abs(lat).toFixed(3)}°${lat < 0 ? "S" : "N"} ${Math.abs(lng).toFixed(3)}°${lng < 0 ? "W" : "E"}`;
    fill(readout, reading && describe(reading, query.layer), el("span.muted", place));
    readout.hidden = !pointer;
    await sleep(REST_MS);
  }
  busy = false;
}

/** @param {L.LeafletMouseEvent} event */
function follow({ latlng }) {
  pointer = latlng;
  read();
}

map.on({ mousemove: follow, click: follow });
map.on("mouseout", () => {
  pointer = null;
  readout.hidden = true;
});
on("view", read);
