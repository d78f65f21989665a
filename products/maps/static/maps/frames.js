// Which time is shown: loading the timeline and its frames, and following new volumes.
import { required } from "../common/required.js";
import { Recent, address, api, ask } from "./api.js";
import { sleep } from "./dom.js";
import { HOUR, MINUTE, iso, ms } from "./format.js";
import { preloadImage, showImage } from "./imagery.js";
import { edges, map, placeMap } from "./map.js";
import { notice } from "./notices.js";
import { emit, isFollowing, numberParam, param, setParams, shownLayer, shownTimeline, showsChance, state } from "./store.js";
import { nearestIndex, timeToShow } from "./times.js";

const POLL_MS = 1000;
const REST_MS_A_RADAR = 50; // a large mosaic changes all the time, so it is reloaded less often
const IMAGE_PATIENCE_MS = 200; // after this the symbols go ahead without the image
/** @type {Recent<{revision?: string | null, frame?: Frame, coming?: Promise<Frame>}>} */
const frames = new Recent(120);
let shows = 0;
let reloads = 0;
/** @type {string | null} */
let box = null; // set where a frame has more cells than are sent at once

export const hours = () => Math.round(numberParam("hours", 1, 24) ?? 1);

/** @param {string} time */
function frameAt(time, { old = false } = {}) {
  const since = shownLayer().accumulates ? shownTimeline().since : null;
  const url = address("/map/page/frame/", { site: param("site"), simulated: param("simulated"), time, since, bbox: box, chance: showsChance() ? 1 : null });
  const { revision } = shownTimeline();
  const entry = frames.get(url) ?? {};
  if (entry.revision !== revision) {
    entry.revision = revision;
    entry.coming = api(url).then((frame) => {
      if (JSON.stringify(frame) !== JSON.stringify(entry.frame)) entry.frame = frame;
      return entry.frame ?? frame;
    });
    entry.coming.catch(() => frames.delete(url));
  }
  frames.keep(url, entry);
  return Promise.resolve((old && entry.frame) || required(entry.coming));
}

/** The place in the timeline of the time asked for. */
export const frameIndex = () => nearestIndex(shownTimeline().frames, param("time"));

/** @param {Frame} frame @param {number} turn */
async function present(frame, turn) {
  if (turn !== shows) return;
  placeMap(frame);
  const image = showImage(frame);
  await Promise.race([image, sleep(IMAGE_PATIENCE_MS)]);
  if (turn !== shows) return;
  const changed = frame !== state.frame;
  state.frame = frame;
  if (changed) emit("results", frame);
  emit("view", frame);
  await image;
}

/** Shows what the address asks for: from memory at once, and again if the server has something newer. */
export async function show() {
  if (!state.timeline) return;
  const turn = ++shows;
  const time = timeToShow(state.timeline, param("time"));
  try {
    const remembered = await frameAt(time, { old: true });
    await present(remembered, turn);
    const current = await frameAt(time);
    if (current !== remembered) await present(current, turn);
    notice("server");
    if (turn === shows) preloadNeighbours();
  } catch (error) {
    complain(error);
  }
}

function preloadNeighbours() {
  if (!param("time")) return; // most maps only ever follow the latest
  for (const time of [1, -1].map((step) => shownTimeline().frames[frameIndex() + step]).filter(Boolean)) {
    frameAt(time).then(preloadImage, () => {});
  }
}

/** @param {number} index */
export function goTo(index) {
  const { frames: times } = shownTimeline();
  if (!times[index]) return Promise.resolve();
  setParams({ time: index === times.length - 1 ? null : times[index] });
  return show();
}

/**
 * Applies a change of radar, period or time, or with nothing given looks for new results.
 * @param {Query} changes
 */
export async function reload(changes = {}) {
  setParams(changes);
  if ("site" in changes) box = null;
  const turn = ++reloads;
  try {
    const query = { site: param("site"), simulated: param("simulated"), since: param("since"), until: param("until"), hours: hours() };
    const timeline = await ask("timeline", query);
    if (turn !== reloads) return;
    const time = ms(param("time") ?? NaN);
    const outside = time < ms(timeline.since) || time > ms(timeline.until) + 15 * MINUTE;
    if (outside) return await reload({ since: iso(time - (hours() * HOUR) / 2), until: iso(time + (hours() * HOUR) / 2) });
    state.timeline = timeline;
    emit("timeline", timeline);
    await show();
    emit("newest", isFollowing() && !box ? state.frame : await ask("frame", { site: param("site") }));
  } catch (error) {
    complain(error);
  }
}

export const followLatest = () => reload({ time: null, since: null, until: null, simulated: null });

/** @param {ApiError} error */
function complain(error) {
  if (error.status === undefined) throw error;
  /** @type {Record<number, NoticeAction>} */
  const actions = {
    400: [gettext("Start afresh"), () => location.assign("/")],
    401: [gettext("Log in"), () => location.reload()],
  };
  notice("server", `${error.message} ${gettext("The map is not being updated.")}`, "error", actions[error.status]);
  if (state.timeline) state.timeline.revision = null; // so that the next poll tries again
  emit("lost");
}

function narrowToView() {
  if (!state.frame || (!box && state.frame.cell_count === state.frame.cells.length)) return;
  const around = edges(map.getBounds().pad(0.1)).map((edge, side) => (side < 2 ? Math.floor(edge) : Math.ceil(edge)));
  if (box === around.join(",") || around[0] === around[2]) return;
  box = around.join(",");
  show();
}

/** Starts from the address, and then follows the server for as long as the page is open. */
export async function run() {
  map.on("moveend", narrowToView);
  for (;;) {
    narrowToView();
    await sleep(POLL_MS);
    try {
      const { revision } = await ask("changes", { site: param("site") });
      if (revision === state.timeline?.revision) continue;
      await reload();
      await sleep(REST_MS_A_RADAR * (state.frame?.volumes.length ?? 0));
    } catch (error) {
      if (error.status === undefined) console.error(error);
      else complain(error);
      await sleep(2 * POLL_MS);
    }
  }
}
