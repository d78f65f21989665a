// What is shown and how far to trust it: time, labels, quiet radars and the isotherm heights, which can be corrected.
import { required } from "../common/required.js";
import { api } from "./api.js";
import { byId, el, fill, openForm, setOptions } from "./dom.js";
import { HOUR, clock, day, dayAndClock, duration, fromField, leadTime, list, ms, number, say, toField } from "./format.js";
import { notice, passingNotice } from "./notices.js";
import { config, isFollowing, layerName, layerQuery, leadMin, mayCorrect, movingStorm, on, param, shownFrame, shownLayer, shownTimeline } from "./store.js";
import { leadingVolume, shownTilt } from "./toolbar.js";

const MOST_NAMED = 4;
const ENTRY_LASTS_MS = 6 * HOUR;

/** @param {string[]} items */
function some(items) {
  const rest = items.length - MOST_NAMED;
  return rest > 0 ? say(gettext("%s and %s more"), list(items.slice(0, MOST_NAMED)), rest) : list(items);
}

/** Names the motion in storm-relative velocity. @param {string} layer */
export function takenOff(layer) {
  if (layer !== "storm_relative") return "";
  const storm = movingStorm(shownFrame());
  if (!storm?.motion) return ` · ${gettext("the motion is unknown")}`;
  return ` · S${storm.id} ${number((storm.motion.toward_deg + 180) % 360, 0)}° / ${number(storm.motion.speed_m_s, 0)} m/s`;
}

/** @param {Volume} volume */
function layerTitle(volume) {
  const { label, height, accumulates, forecasts } = shownLayer();
  if (forecasts) return `${label} · ${leadTime(leadMin())}`;
  if (height === "tilt") return shownTilt() === undefined ? label : `${label} ${number(shownTilt())}°${takenOff(layerName())}`;
  if (height === "chosen") return `CAPPI ${number(layerQuery().height ?? 3, 2)} km`;
  if (accumulates) return `${label} ${clock(shownTimeline().since)}–${clock(shownFrame().time)}`;
  return height === "minus_20" && shownFrame().volumes.length === 1 ? `${label} (${number(volume.h20_km)} km)` : label;
}

/** @param {Volume} volume */
function heightsSource(volume) {
  if (volume.heights_source === "assumed") return gettext("assumed");
  if (volume.heights_run) return say(gettext("%s model, run of %s"), volume.heights_station, dayAndClock(volume.heights_run).slice(5));
  const source = volume.heights_source === "manual" ? gettext("entered by hand") : say(gettext("sounding %s"), volume.heights_station);
  const age = volume.heights_time ? ms(volume.time) - ms(volume.heights_time) : 0;
  return age > HOUR ? `${source} · ${say(gettext("%s old"), duration(age))}` : source;
}

/** @param {Volume} first */
function correctHeights(first) {
  const dialog = byId("heights-dialog");
  const { time } = shownFrame();
  const volumes = shownFrame().volumes.filter(mayCorrect);
  const form = /** @type {FormWith<{site: HTMLSelectElement} & Named<keyof Isotherms, HTMLInputElement>>} */ (dialog.querySelector("form"));
  const { site, h0_km, h20_km } = form.elements;
  setOptions(site, volumes.map((volume) => [volume.site, volume.site]), first.site);
  const showHeights = () => {
    const volume = required(volumes.find((one) => one.site === site.value));
    [h0_km.value, h20_km.value] = [String(volume.h0_km), String(volume.h20_km)];
  };
  site.onchange = showHeights;
  showHeights();
  const period = { valid_from: toField(ms(time) - HOUR), valid_until: toField(ms(time) + ENTRY_LASTS_MS) };
  openForm(dialog, period, async (values) => {
    const body = { ...values, valid_from: fromField(values.valid_from), valid_until: fromField(values.valid_until) };
    const answer = await api("/map/page/heights/", { method: "POST", body });
    passingNotice("entered", say(gettext("Heights saved. Volumes being processed again: %s"), answer.volumes), "info");
  });
}

function drawHeading() {
  const { volumes, time } = shownFrame();
  const volume = leadingVolume();
  /** @param {"simulated" | "replay"} key @param {string} label */
  const badge = (key, label) => volumes.some((one) => one[key]) && el("span.badge.caution", label);
  const radars = volumes.length > 1 ? say(gettext("Mosaic of %s radars"), volumes.length) : volume?.site;
  const age = shownTimeline().now_ms - ms(time);
  const correctable = volume && [volume, ...volumes].find(mayCorrect);
  const heights = volume && [
    volumes.length > 1 && `${volume.site} · `,
    `0 °C ${number(volume.h0_km)} km · −20 °C ${number(volume.h20_km)} km · ${heightsSource(volume)}`,
    volume.bias_db !== 0 && ` · ${say(gettext("bias of %s dB taken off"), number(volume.bias_db))}`,
    correctable && el("button.plain", { id: "correct-heights", onclick: () => correctHeights(correctable) }, gettext("Correct")),
  ];
  fill(byId("heading"),
    el("div.when", el("time", { datetime: time }, clock(time)), el("span.muted", `${day(time)} ${gettext("Beijing time")}`),
      isFollowing() ? volume && el("span.muted", say(gettext("%s ago"), duration(age))) : el("span.badge", gettext("not live")),
      badge("simulated", gettext("simulated")), badge("replay", gettext("replay"))),
    el("div", [radars, layerTitle(volume)].filter(Boolean).join(" · ")),
    heights && el("div.muted.heights", heights));
}

function noteVolumes() {
  const { volumes } = shownFrame();
  /**
   * @param {string} name
   * @param {(volume: Volume) => boolean} test
   * @param {string} pattern
   * @param {boolean=} correctable
   */
  const note = (name, test, pattern, correctable) => {
    const found = volumes.filter(test);
    const firstOwn = () => shownFrame().volumes.filter(test).find(mayCorrect);
    /** @type {NoticeAction} */
    const action = correctable && found.some(mayCorrect) && [gettext("Correct"), () => correctHeights(required(firstOwn()))];
    notice(name, found.length ? say(pattern, some(found.map(({ site }) => site))) : null, "warning", action);
  };
  note("assumed", (one) => one.heights_source === "assumed", gettext("Isotherm heights are assumed, not measured: %s"), true);
  note("stale", (one) => one.heights_stale, gettext("Isotherm heights are more than 12 hours old: %s"), true);
  note("incomplete", (one) => !one.complete, gettext("The scan is incomplete: %s"));
  note("removed", (one) => !one.stored, gettext("The radar image is no longer stored: %s"));
}

function noteRadars() {
  const { radars, latest, now_ms, waiting } = shownTimeline();
  const site = param("site");
  const concerned = radars.filter(({ code }) => !site || code === site);
  /** @param {Radar} radar */
  const silentMs = ({ last }) => now_ms - ms(required(last));
  const quiet = isFollowing() ? concerned.filter((radar) => radar.quiet).sort((a, b) => silentMs(a) - silentMs(b)) : [];
  const named = quiet.map((radar) => `${radar.code} (${duration(silentMs(radar))})`);
  notice("quiet", quiet.length ? say(gettext("No new volume from %s"), some(named)) : null, "error");

  /** @type {NoticeAction} */
  const upload = config.canUpload && [gettext("Upload"), () => location.assign("/upload/")];
  if (shownFrame().volumes.length) notice("empty");
  else if (site && !concerned.length) notice("empty", say(gettext("There is no radar %s."), site));
  else if (waiting) notice("empty", say(gettext("Files that have arrived and wait, as for their radar's position: %s"), waiting), "warning", upload && [gettext("Details"), upload[1]]);
  else if (!latest) notice("empty", gettext("No volume has arrived yet."), "info", upload);
  else notice("empty", say(gettext("No volume at this time. The latest is from %s."), dayAndClock(latest)), "info");
}

on("view", () => {
  drawHeading();
  noteRadars();
  noteVolumes();
});
on("cells", drawHeading);
