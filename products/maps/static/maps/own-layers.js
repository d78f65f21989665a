// The office's own layers, such as lightning and satellite, which the browser fetches from their servers.
import { el } from "./dom.js";
import { MINUTE, clock, iso, ms, say } from "./format.js";
import { addOverlay, map } from "./map.js";
import { notice } from "./notices.js";
import { config, isFollowing, on, shownTimeline, state } from "./store.js";
import { imageTime, withTime } from "./times.js";

const RETRY_MS = MINUTE;

/** @param {OwnLayer} own @param {number} timeMs */
function tilesOf(own, timeMs) {
  const timed = own.timing === "timed";
  const credit = [own.name, timed && clock(timeMs), own.attribution].filter(Boolean).join(" ");
  /** @type {L.TileLayerOptions} */
  const options = {
    pane: own.above_echo ? "over" : "under", opacity: own.opacity_percent / 100,
    attribution: el("span", credit).outerHTML, referrerPolicy: "strict-origin",
  };
  let address = withTime(own.address, timeMs);
  // The address of the latest image is always the same, and the browser would keep an old one.
  if (own.timing === "latest") address += `${address.includes("?") ? "&" : "?"}_=${timeMs}`;
  if (own.kind === "xyz") return L.tileLayer(address, options);
  const time = timed && address === own.address && { time: iso(timeMs) };
  return L.tileLayer.wms(address, { ...options, layers: own.wms_layers, format: "image/png", transparent: true, ...time });
}

/** @param {OwnLayer} own */
function offer(own) {
  const [name, group] = [`own${own.id}`, L.layerGroup()];
  /** @type {number | null | undefined} */
  let shownMs;
  let failedAt = Infinity;

  function update() {
    if (!state.frame || !map.hasLayer(group)) return;
    const timeMs = own.timing === "fixed" ? 0 : imageTime(own, ms(state.frame.time), shownTimeline().now_ms, isFollowing());
    if (timeMs === shownMs && Date.now() - failedAt < RETRY_MS) return;
    [shownMs, failedAt] = [timeMs, Infinity];
    group.clearLayers(); // an old image must not pass for that of the new time
    if (timeMs === null) return notice(name, say(gettext("%s has only its latest image, so it is hidden in the past."), own.name), "info");
    const tiles = tilesOf(own, timeMs);
    tiles.on("tileerror", () => {
      if (!group.hasLayer(tiles)) return;
      failedAt = Math.min(failedAt, Date.now());
      notice(name, say(gettext("%s could not be loaded from its server. Where it is empty, nothing is known."), own.name));
    });
    tiles.on("load", () => group.hasLayer(tiles) && failedAt === Infinity && notice(name));
    group.addLayer(tiles);
  }

  group.on("add", update).on("remove", () => {
    shownMs = undefined;
    group.clearLayers();
    notice(name);
  });
  addOverlay(name, own.name, group);
  on("view", update);
}

config.ownLayers.forEach(offer);
