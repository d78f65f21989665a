// A sound and a notice when a storm turns severe, or a warning needs a look.
import { byId, fill } from "./dom.js";
import { list, placeName, say } from "./format.js";
import { followLatest } from "./frames.js";
import { notice, passingNotice } from "./notices.js";
import { selectTrack } from "./storms.js";
import { config, on, param } from "./store.js";

const MUTED = "hailsite.muted";
const SAME_NEWS_MS = 3000;
let soundedAt = 0;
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

/**
 * Shows a notice for three minutes, with a sound.
 * @param {string} name
 * @param {string} text
 * @param {NoticeKind} kind
 * @param {() => unknown} go
 */
export function alarm(name, text, kind, go) {
  const follow = () => {
    notice(name);
    go();
  };
  passingNotice(name, text, kind, [gettext("Go to it"), follow], 180);
  // A storm and its draft come together, and one sound does for both.
  if (isMuted() || !allowed || Date.now() - soundedAt < SAME_NEWS_MS) return;
  soundedAt = Date.now();
  chime();
}

on("newest", (frame) => {
  if (!frame) return;
  const severe = frame.storms.filter((storm) => storm.level === "severe");
  const fresh = severe.filter(({ id }) => !announced.has(id)).flatMap(({ id }) => frame.cells.find((cell) => cell.storm === id) ?? []);
  for (const { id } of severe) announced.add(id);
  const opening = watching !== param("site");
  watching = param("site");
  // An office is told of its own storms, through their drafts.
  if (opening || !fresh.length || (config.officeBox && config.canEdit)) return;
  const go = async () => {
    await followLatest();
    selectTrack(fresh[0].track);
  };
  const names = list(fresh.slice(0, 4).map((cell) => `S${cell.storm} ${placeName(cell.county)}`.trim()));
  alarm("severe", say(gettext("New severe storm: %s"), names), "error", go);
});
