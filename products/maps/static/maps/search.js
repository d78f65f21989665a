// Finds a county, town or radar by name, or a latitude and longitude.
import { address, api, lastOnly } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { icon, map, position } from "./map.js";
import { state } from "./store.js";

const REST_MS = 200;
const [input, matches] = [byId("search"), byId("matches")];
const pin = L.marker([0, 0], { interactive: false, keyboard: false, zIndexOffset: 8000 });
let timer = 0;

/** @param {Spot} spot */
function goTo(spot) {
  const name = el("span.tag", { "data-rank": 0.5 }, spot.name);
  pin.setIcon(icon(el("div.watched.found", el("i"), name))).setLatLng(position(spot)).addTo(map);
  map.setView(position(spot), (spot.uncertainty_km ?? 0) > 60 ? 8 : 10, { animate: false });
  fill(matches);
  input.blur();
}

/** @returns {Promise<Spot[] | null>} */
async function find() {
  const words = input.value.trim();
  if (!words) return null;
  const numbers = words.split(/[\s,，]+/).map(Number);
  if (numbers.length === 2 && numbers.every((one) => Math.abs(one) <= 180)) {
    const [latitude, longitude] = Math.abs(numbers[0]) > 85 ? numbers.reverse() : numbers;
    return Math.abs(latitude) > 85 ? [] : [{ name: `${latitude}°N ${longitude}°E`, within: "", latitude, longitude, uncertainty_km: 0 }];
  }
  const radars = (state.timeline?.radars ?? []).filter(({ code, name }) => `${code} ${name}`.toLowerCase().includes(words.toLowerCase()));
  const { places } = await api(address("/report/places/", { q: words }));
  return [...places, ...radars.slice(0, 3).map((radar) => ({ ...radar, name: radar.code, within: radar.name, uncertainty_km: 100 }))];
}

const search = lastOnly(find, (spots, error) => fill(matches,
  spots?.map((spot) => el("button", { onclick: () => goTo(spot) }, spot.name, el("span.muted", ` ${spot.within}`))),
  (error || spots?.length === 0) && el("p", error?.message ?? gettext("No such place is loaded."))));

input.oninput = () => {
  clearTimeout(timer);
  if (!input.value) pin.remove();
  timer = setTimeout(search, REST_MS);
};
input.onkeydown = async ({ key, isComposing }) => {
  if (key === "Escape") input.blur();
  if (key !== "Enter" || isComposing) return;
  clearTimeout(timer);
  await search();
  matches.querySelector("button")?.click();
};
