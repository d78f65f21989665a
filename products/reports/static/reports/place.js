// The three ways to give a position. All of them end in the form's latitude, longitude and datum.
import { pinMap } from "./pin-map.js";

const ROUGH_M = 3000;
/**
 * @template {keyof ElementsById} Id
 * @param {Id} id
 */
const byId = (id) => document.getElementById(id);

/** @param {ReportForm} form @param {ReportSetup} setup @param {() => void} onChange */
export function setUpPlace(form, setup, onChange) {
  const { latitude, longitude, datum } = form.elements;
  /** @type {ReturnType<typeof pinMap> | null} */
  let showPin = null;
  let asked = 0; // a fix that comes late must not replace a newer choice

  /** @param {string} text */
  function say(text, found = false) {
    byId("where").textContent = text;
    byId("where").classList.toggle("found", found);
  }

  function show(note = "") {
    const given = latitude.value && longitude.value;
    say(given ? `${latitude.value}, ${longitude.value} ${note}` : note, Boolean(given));
    /** @type {Pair} */
    const position = [Number(latitude.value), Number(longitude.value)];
    if (showPin) showPin(given && Math.abs(position[0]) <= 85 && Math.abs(position[1]) <= 180 ? position : null);
  }

  /** @param {number} north @param {number} east @param {string=} note */
  function set(north, east, note) {
    asked++;
    [latitude.value, longitude.value, datum.value] = [north.toFixed(4), east.toFixed(4), "wgs84"];
    show(note);
    onChange();
  }

  /** @param {"pin" | "type" | null} wanted */
  function open(wanted) {
    for (const [button, panel] of [[byId("pin"), byId("pin-map")], [byId("type"), byId("coordinates")]]) {
      button.setAttribute("aria-expanded", String(button.id === wanted));
      panel.hidden = button.id !== wanted;
    }
    if (wanted !== "pin") return;
    showPin = showPin || pinMap(byId("pin-map"), setup, (at) => (at ? set(at.lat, at.lng) : say(gettext("Now tap the exact place."))));
    show(latitude.value ? "" : gettext("Tap the place on the map."));
  }

  function locate() {
    const turn = ++asked;
    const failed = () => turn === asked && say(gettext("The phone gave no location. Use the map, or type coordinates."));
    /** @param {GeolocationPosition} fix */
    const found = ({ coords }) => {
      if (turn !== asked) return;
      const rough = coords.accuracy > ROUGH_M ? ` ${gettext("This is rough; check it on the map.")}` : "";
      set(coords.latitude, coords.longitude, `(±${Math.round(coords.accuracy)} m)${rough}`);
    };
    if (!navigator.geolocation) return failed();
    say(gettext("Finding your location…"));
    navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 12000, maximumAge: 60000 });
  }

  byId("locate").addEventListener("click", locate);
  for (const id of /** @type {const} */ (["pin", "type"])) {
    byId(id).addEventListener("click", () => open(byId(id).getAttribute("aria-expanded") === "true" ? null : id));
  }
  byId("coordinates").addEventListener("input", () => {
    asked++;
    show();
  });
  return { open, start: () => (latitude.value || longitude.value ? show() : locate()) };
}
