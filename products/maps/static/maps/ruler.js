// Distance and bearing between two clicks.
import { byId, el } from "./dom.js";
import { number } from "./format.js";
import { icon, map } from "./map.js";
import { notice } from "./notices.js";
import { state } from "./store.js";

const button = byId("measure");
const line = L.polyline([], { className: "cut ruler", interactive: false }).addTo(map);
const reading = el("span.tag.measured");
const label = L.marker([0, 0], { icon: icon(reading), interactive: false, keyboard: false, zIndexOffset: 9000 });
let measuring = false;
/** @type {L.LatLng | null} */
let start = null;

/** @param {L.LatLng} from @param {L.LatLng} to */
function draw(from, to) {
  const { sin, cos, atan2, PI } = Math;
  const [one, other, east] = [from.lat, to.lat, to.lng - from.lng].map((degrees) => (degrees * PI) / 180);
  const bearing = (atan2(sin(east) * cos(other), cos(one) * sin(other) - sin(one) * cos(other) * cos(east)) * 180) / PI;
  line.setLatLngs([from, to]);
  reading.textContent = `${number(from.distanceTo(to) / 1000)} km · ${Math.round(bearing + 360) % 360}°`;
  label.setLatLng(to).addTo(map);
}

/** @param {boolean} wanted */
function setMeasuring(wanted) {
  [measuring, start] = [wanted, null];
  button.setAttribute("aria-pressed", String(wanted));
  byId("map").classList.toggle("cutting", wanted);
  notice("ruler", wanted ? gettext("Click two places to measure. Esc cancels.") : null, "info");
}

/** Whether there was anything to close. */
export function closeRuler() {
  const open = measuring || map.hasLayer(label);
  if (open) setMeasuring(false);
  line.setLatLngs([]);
  label.remove();
  return open;
}

export const toggleRuler = () => closeRuler() || setMeasuring(true);
button.onclick = toggleRuler;
map.on("mousemove", ({ latlng }) => start && draw(start, latlng));
map.on("click", ({ latlng }) => {
  if (!measuring || state.drawing) return;
  if (!start) return draw((start = latlng), latlng);
  draw(start, latlng);
  setMeasuring(false);
});
