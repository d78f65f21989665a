// Watched places: on the map, and in a tab while a storm heads for them. A forecaster can add one by a click.
import { address, api, lastOnly } from "./api.js";
import { byId, el, fill, openForm } from "./dom.js";
import { arrival, compass, number, percent, sizeRange } from "./format.js";
import { addOverlay, bringIntoView, edges, icon, map, position } from "./map.js";
import { notice } from "./notices.js";
import { config, isFollowing, on, shownFrame, state } from "./store.js";
import { addTab } from "./tabs.js";

const FIRST_ZOOM = 8;
const layer = addOverlay("watched", gettext("Watched places"), L.layerGroup());
const tab = addTab("watched", pgettext("tab", "Places"));
const rows = el("div.threats");
let placing = false;
/** @type {Watched[]} */
let places = [];
/** @type {Threat[]} */
let threats = [];

/** @param {Threat} threat */
const outlook = (threat) => `${percent(threat.chance)} · ${arrival(threat)}`;

/** @param {Threat} threat */
function facts({ storm, level, bearing_deg, distance_km, heights, simulated, replay, ...threat }) {
  const from = `${compass(bearing_deg)} ${number(bearing_deg, 0)}° / ${number(distance_km, 0)} km`;
  return [
    el("div", [storm && `S${storm}`, level === "none" ? gettext("no hail at present") : config.levels[level], sizeRange(threat), from].filter(Boolean).join(" · "),
      (simulated || replay) && [" ", el("span.badge.caution", simulated ? gettext("simulated") : gettext("replay"))]),
    heights && el("div.muted", `${gettext("Core")} ${number(heights.core_km)} km · 0/−10/−20 °C `,
      `${[heights.h0_km, heights.h10_km, heights.h20_km].map((km) => number(km)).join(" / ")} km`),
  ];
}

function draw() {
  layer.clearLayers();
  const known = new Map([...places, ...threats].map((one) => [one.place, one]));
  for (const place of known.values()) {
    const threat = threats.filter((one) => one.place === place.place).sort((one, other) => other.chance - one.chance).shift();
    const name = el("span.tag", { "data-rank": threat ? 3 : 7 }, place.name, threat && ` ${outlook(threat)}`);
    const link = place.may_act ? el("a", { href: `/watched/${place.place}/`, target: "_blank" }, place.name) : el("b", place.name);
    L.marker(position(place), { icon: icon(el(`div.watched${threat ? `.${threat.level}` : ""}`, el("i"), name)), keyboard: false })
      .bindPopup(el("div", link, ` ${config.placeKinds[place.kind]}`, threat && [el("div", outlook(threat)), facts(threat)]))
      .addTo(layer);
  }
}

const loadPlaces = lastOnly(
  () => (map.getZoom() >= FIRST_ZOOM ? api(address("/api/v1/watched/", { in_bbox: edges(map.getBounds()), limit: 300 })) : null),
  (/** @type {GeoJSON.FeatureCollection<GeoJSON.Point, Watched> | null} */ page) => {
    places = (page?.features ?? []).map(({ id, properties, geometry: { coordinates: [longitude, latitude] } }) =>
      ({ ...properties, place: Number(id), longitude, latitude }));
    draw();
  },
);

const loadThreats = lastOnly(
  () => {
    const { time, volumes } = shownFrame();
    const live = isFollowing() && !volumes.some((one) => one.simulated) && Date.now() - Date.parse(time) < 36e5;
    return api(address("/api/v1/threats/", { at: live ? null : time, exercises: String(volumes.some((one) => one.simulated || one.replay)) }));
  },
  (/** @type {{results: Threat[]} | null} */ page, error) => {
    threats = page?.results ?? [];
    tab.setBadge(new Set(threats.map((one) => one.place)).size);
    fill(rows, threats.map((threat) =>
      el(`button.threat.${threat.level}`, { onclick: () => bringIntoView(threat) },
        el("div", el("b", threat.name), el("span.muted", ` ${config.placeKinds[threat.kind]}`), el("span.arrival", { title: gettext("Chance of hail") }, outlook(threat))), facts(threat))),
    !threats.length && el("p.empty", error?.message ?? gettext("No watched place is in a storm's path.")));
    draw();
  },
);

/** @param {boolean} wanted */
function setPlacing(wanted) {
  placing = wanted;
  byId("map").classList.toggle("cutting", wanted);
  notice("placing", wanted ? gettext("Click where the place is.") : null, "info", [gettext("Cancel"), () => setPlacing(false)]);
}

map.on("click", ({ latlng }) => {
  if (!placing) return;
  setPlacing(false);
  const { lat, lng } = latlng.wrap();
  openForm(byId("watched-dialog"), { name: "" }, async (values) => {
    await api("/api/v1/watched/", { method: "POST", body: { ...values, latitude: lat.toFixed(5), longitude: lng.toFixed(5) } });
    config.hasWatched = true;
    await Promise.all([loadPlaces(), loadThreats()]);
  });
});

fill(tab.element, rows, config.canEdit && el("p.empty", el("button", { onclick: () => setPlacing(true) }, gettext("Add a watched place"))));
map.on("moveend", () => config.hasWatched && loadPlaces());
on("results", () => config.hasWatched && loadThreats());
on("timeline", () => config.hasWatched && state.frame && loadThreats()); // a threat lapses with the clock too
