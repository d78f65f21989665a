// The slider, the loop and the choice of period.
import { byId, el, fill, openForm, setOptions, sleep, styled } from "./dom.js";
import { HOUR, clock, dayAndClock, fromField, ms, say, toField } from "./format.js";
import { followLatest, frameIndex, goTo, hours, reload } from "./frames.js";
import { isFollowing, on, param, shownTimeline, state } from "./store.js";

const FRAME_MS = 400;
const LAST_FRAME_MS = 1400;
const LABEL_PX = 52;
const [slider, loop, period] = [byId("slider"), byId("loop"), byId("period")];
/** @type {object | null} */
let playing = null;

function stop() {
  playing = null;
  loop.setAttribute("aria-pressed", "false");
}

export async function toggleLoop() {
  if (playing || !state.timeline) return stop();
  const run = (playing = {});
  loop.setAttribute("aria-pressed", "true");
  while (playing === run) {
    const count = shownTimeline().frames.length;
    const next = (frameIndex() + 1) % count;
    await Promise.all([goTo(next), sleep(next === count - 1 ? LAST_FRAME_MS : FRAME_MS)]);
  }
}

/** @param {number} index */
export function jump(index) {
  stop();
  if (state.timeline) goTo(index);
}

/** @param {number} count */
export const step = (count) => state.timeline && jump(frameIndex() + count);

export function toLatest() {
  stop();
  followLatest();
}

function choosePeriod() {
  const { since, until } = shownTimeline();
  openForm(byId("period-dialog"), { since: toField(since), until: toField(until) }, (values) => {
    const length = ms(values.until) - ms(values.since);
    if (!(length > 0 && length <= 31 * 24 * HOUR)) {
      throw new Error(gettext("A period ends after it starts, and lasts at most 31 days."));
    }
    return reload({ since: fromField(values.since), until: fromField(values.until), time: null });
  });
}

function drawTicks() {
  const times = state.timeline?.frames ?? [];
  const every = Math.ceil((LABEL_PX * (times.length - 1)) / slider.clientWidth) || 1;
  const labels = times.map((time, index) => {
    const left = `${(100 * index) / Math.max(times.length - 1, 1)}%`;
    return (times.length - 1 - index) % every === 0 && styled(el("span", clock(time)), { left });
  });
  fill(byId("ticks"), labels);
}

function drawPeriods() {
  const { since, until } = shownTimeline();
  const fixed = param("since") || param("until");
  const spans = [...new Set([1, 2, 3, 6, 12, 24, hours()])].map((count) => [count, say(gettext("Last %s h"), count)]);
  const own = fixed ? [["fixed", `${dayAndClock(since).slice(5)} – ${clock(until)}`]] : [];
  setOptions(period, [...own, ...spans, ["choose", gettext("Another period…")]], fixed ? "fixed" : hours());
}

slider.oninput = () => jump(Number(slider.value));
loop.onclick = toggleLoop;
byId("earlier").onclick = () => step(-1);
byId("later").onclick = () => step(1);
byId("latest").onclick = toLatest;
period.onchange = () => {
  if (period.value !== "choose") return reload({ hours: period.value, time: null, since: null, until: null });
  drawPeriods();
  choosePeriod();
};
new ResizeObserver(drawTicks).observe(slider);

on("timeline", ({ frames }) => {
  slider.max = String(Math.max(frames.length - 1, 0));
  slider.disabled = loop.disabled = frames.length < 2;
  drawTicks();
  drawPeriods();
});
on("view", (frame) => {
  slider.value = String(frameIndex());
  slider.setAttribute("aria-valuetext", dayAndClock(frame.time));
  byId("earlier").disabled = frameIndex() <= 0;
  byId("later").disabled = frameIndex() >= shownTimeline().frames.length - 1;
  byId("latest").setAttribute("aria-pressed", String(isFollowing()));
});
