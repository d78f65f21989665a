// The ways to give a position. All of them end in the form's latitude, longitude and datum.
import { setUpNames } from "./by-name.js";
import { pinMap } from "./pin-map.js";
import { load, save } from "./storage.js";

const ROUGH_M = 3000;
/**
 * @template {keyof ElementsById} Id
 * @param {Id} id
 */
const byId = (id) => document.getElementById(id);

/** @param {ReportForm} form @param {ReportSetup} setup @param {() => void} onChange */
export function setUpPlace(form, setup, onChange) {
  const { latitude, longitude, datum, town, uncertainty_km: uncertainty } = form.elements;
  /** @type {ReturnType<typeof pinMap> | null} */
  let showPin = null;
  const kept = [latitude, longitude, datum, town, uncertainty];
  let asked = 0; // a fix that comes late must not replace a newer choice

  /** @param {string} text */
  function say(text, found = false) {
    byId("where").textContent = text;
    byId("where").classList.toggle("found", found);
  }

  function show(note = "") {
    const given = latitude.value && longitude.value;
    say(given ? `${town.value || `${latitude.value}, ${longitude.value}`} ${note}` : note, Boolean(given));
    /** @type {Pair} */
    const position = [Number(latitude.value), Number(longitude.value)];
    if (showPin) showPin(given && Math.abs(position[0]) <= 85 && Math.abs(position[1]) <= 180 ? position : null);
  }

  /** @param {Pick<Spot, "latitude" | "longitude"> & Partial<Spot>} spot @param {string=} note */
  function set(spot, note) {
    asked++;
    [latitude.value, longitude.value, datum.value] = [spot.latitude.toFixed(4), spot.longitude.toFixed(4), "wgs84"];
    [town.value, uncertainty.value] = [(spot.within ?? "") + (spot.name ?? ""), String(spot.uncertainty_km ?? "")];
    show(note);
    onChange();
  }

  /** @param {"choose" | "pin" | "type" | null} wanted */
  function open(wanted) {
    for (const [button, panel] of [[byId("choose"), byId("by-name")], [byId("pin"), byId("pin-map")], [byId("type"), byId("coordinates")]]) {
      button.setAttribute("aria-expanded", String(button.id === wanted));
      panel.hidden = button.id !== wanted;
    }
    if (wanted !== "pin") return;
    showPin = showPin || pinMap(byId("pin-map"), setup, (at) => (at ? set({ latitude: at.lat, longitude: at.lng }) : say(gettext("Now tap the exact place."))));
    show(latitude.value ? "" : gettext("Tap the place on the map."));
  }

  function locate() {
    const turn = ++asked;
    /** @param {string} why */
    const failed = (why) => {
      if (turn !== asked) return;
      /** @type {Record<string, string> | null} */
      const last = latitude.value ? null : load("place");
      for (const field of last ? kept : []) field.value = last?.[field.name] ?? "";
      show(`${last ? `${gettext("(your last place; change it if you have moved)")} ` : ""}${why}`);
      if (last) onChange();
      else if (!latitude.value && !byId("choose").hidden) open("choose");
    };
    /** @param {GeolocationPositionError} error */
    const refused = ({ code, PERMISSION_DENIED }) =>
      failed(code === PERMISSION_DENIED ? gettext("This page is not allowed to use your location.") : gettext("The phone gave no location."));
    /** @param {GeolocationPosition} fix */
    const found = ({ coords }) => {
      if (turn !== asked) return;
      const rough = coords.accuracy > ROUGH_M ? ` ${gettext("This is rough; check it on the map.")}` : "";
      set({ latitude: coords.latitude, longitude: coords.longitude }, `(±${Math.round(coords.accuracy)} m)${rough}`);
    };
    if (!isSecureContext) return failed(gettext("Phones give their location only to HTTPS pages, and this page is not one."));
    if (!navigator.geolocation) return failed(gettext("This browser gives no location."));
    say(gettext("Finding your location…"));
    navigator.geolocation.getCurrentPosition(found, refused, { enableHighAccuracy: true, timeout: 12000, maximumAge: 60000 });
  }

  byId("locate").addEventListener("click", locate);
  for (const id of /** @type {const} */ (["choose", "pin", "type"])) {
    byId(id).addEventListener("click", () => open(byId(id).getAttribute("aria-expanded") === "true" ? null : id));
  }
  byId("coordinates").addEventListener("input", () => {
    asked++;
    town.value = uncertainty.value = "";
    show();
  });
  setUpNames((spot) => (spot ? set(spot) : say(gettext("The server cannot be reached."))));

  /** A QR code carries its place in the address. */
  function start() {
    const given = new URLSearchParams(location.search);
    const [north, east, km] = ["lat", "lon", "km"].map((name) => Number(given.get(name) || NaN));
    const name = given.get("place")?.slice(0, 100) ?? "";
    if (Math.abs(north) <= 90 && Math.abs(east) <= 180) set({ latitude: north, longitude: east, name, uncertainty_km: name && km > 0 ? km : null });
    else if (latitude.value || longitude.value) show();
    else locate();
  }

  return { open, start, remember: () => save("place", Object.fromEntries(kept.map((field) => [field.name, field.value]))) };
}
