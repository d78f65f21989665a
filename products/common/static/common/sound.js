// The alarm's sound, and its button in the top bar.
import { required } from "./required.js";

const MUTED = "hailsite.muted";
const SAME_NEWS_MS = 3000;
const STARTING_MS = 500;
const button = required(document.getElementById("sound"));
// It runs at once where the browser allows sound, as most do after a reload. Otherwise it waits for a click.
const audio = new AudioContext();
let soundedAt = -Infinity;

const isMuted = () => localStorage.getItem(MUTED) === "1";
const isBlocked = () => audio.state !== "running";

function draw() {
  const state = isMuted() ? "muted" : isBlocked() ? "blocked" : "on";
  document.documentElement.dataset.sound = state;
  button.textContent = required(button.dataset[state]);
}

function chime() {
  [880, 660, 880].forEach((frequency, index) => {
    const start = audio.currentTime + 0.25 * index;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.001, start + 0.24);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.25);
  });
}

export function sound() {
  // A storm and its draft come together, and one sound does for both.
  if (isMuted() || isBlocked() || performance.now() - soundedAt < SAME_NEWS_MS) return;
  soundedAt = performance.now();
  chime();
}

button.addEventListener("click", () => {
  localStorage.setItem(MUTED, document.documentElement.dataset.sound === "on" ? "1" : "0");
  draw();
  if (!isMuted()) audio.resume().then(chime);
});
for (const kind of ["click", "keyup"]) document.addEventListener(kind, () => isBlocked() && audio.resume());
audio.addEventListener("statechange", draw);
addEventListener("storage", draw);
setTimeout(draw, STARTING_MS);
