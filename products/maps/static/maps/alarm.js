// A sound and a notice when a storm turns severe.
import { byId, fill } from "./dom.js";
import { list, placeName, say } from "./format.js";
import { followLatest } from "./frames.js";
import { notice, passingNotice } from "./notices.js";
import { selectTrack, stormsOf } from "./storms.js";
import { on, param } from "./store.js";

const MUTED = "hailsite.muted";
const button = byId("sound");
const announced = new Set();
/** @type {string | null | undefined} */
let watching; // the radar whose storms are known, or null for all
/** @type {AudioContext | null} */
let audioContext = null;

const isMuted = () => localStorage.getItem(MUTED) === "1";
// Browsers keep a page silent until someone has used it.
let allowed = navigator.userActivation?.hasBeenActive ?? true;

function drawButton() {
  button.setAttribute("aria-pressed", String(!isMuted() && allowed));
  fill(button, isMuted() ? gettext("Muted") : allowed ? gettext("Sound on") : gettext("Allow sound"));
}

function chime() {
  const audio = (audioContext ??= new AudioContext());
  audio.resume();
  [880, 660, 880].forEach((frequency, index) => {
    const start = audio.currentTime + 0.25 * index;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.001, start + 0.24);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.25);
  });
}

for (const name of ["click", "keyup"]) {
  document.addEventListener(name, ({ target, type }) => {
    if (target === button && type === "click") {
      localStorage.setItem(MUTED, allowed && !isMuted() ? "1" : "0");
      if (!isMuted()) chime();
    } else if (allowed) return;
    allowed = true;
    drawButton();
  });
}
drawButton();

on("newest", (frame) => {
  if (!frame) return;
  const severe = stormsOf(frame).map((storm) => storm.filter((cell) => cell.level === "severe")).filter((storm) => storm.length);
  const fresh = severe.filter((storm) => !storm.some(({ track }) => announced.has(track))).map(([cell]) => cell);
  for (const { track } of severe.flat()) announced.add(track);
  const opening = watching !== param("site");
  watching = param("site");
  if (opening || !fresh.length) return;
  const go = async () => {
    notice("severe");
    await followLatest();
    selectTrack(fresh[0].track);
  };
  const names = list(fresh.slice(0, 4).map((cell) => `#${cell.track} ${placeName(cell.county)}`.trim()));
  passingNotice("severe", say(gettext("New severe cell: %s"), names), "error", [gettext("Go to it"), go], 180);
  if (!isMuted() && allowed) chime();
});
