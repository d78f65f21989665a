// The bar over each of a forecaster's pages: what waits for their office, or why the page cannot know.
import { AlarmState } from "./alarm-state.js";
import { keepCurrent, request } from "./asking.js";
import { required } from "./required.js";
import { sound } from "./sound.js";

/** @import { Alarm } from "./alarm-state.js" */

const ROUTE = "/duty/page/alarms/";
const POLL_MS = 5000;
const bar = required(document.getElementById("alarm"));
/** @param {string} name */
const part = (name) => /** @type {HTMLElement} */ (bar.querySelector(`.alarm-${name}`));
const state = new AlarmState();
const ownTitle = document.title;

/** @param {string=} body @returns {Promise<Alarm[]>} */
async function load(body) {
  const { ok, text } = await request(ROUTE, body);
  return ok ? JSON.parse(text).alarms : load();
}

const poll = keepCurrent(POLL_MS, load, (alarms, trouble) => {
  const before = JSON.stringify([state.alarms, state.trouble]);
  if (state.take(alarms, trouble, performance.now())) sound();
  draw();
  if (before !== JSON.stringify([state.alarms, state.trouble])) dispatchEvent(new Event("alarm-change"));
});

function draw() {
  const [first, ...others] = state.alarms;
  part("waiting").hidden = !first;
  part("more").hidden = part("all").hidden = !others.length;
  if (first) {
    part("waiting").dataset.kind = first.exercise ? "exercise" : first.severe ? "severe" : "hail";
    // Writing the same words again would make a screen reader repeat them.
    if (part("words").textContent !== first.words) part("words").textContent = first.words;
    part("more").textContent = `+${others.length}`;
    part("open").setAttribute("href", `/duty/?${first.key}`);
  }
  for (const trouble of ["offline", "login", "server"]) part(trouble).hidden = state.trouble !== trouble;
  document.title = state.title(ownTitle, required(bar.dataset.lost));
}

/** @param {Alarm[]} alarms */
function acknowledge(alarms) {
  if (alarms.length) poll(() => load(JSON.stringify(Object.fromEntries(alarms.map(({ key, facts }) => [key, facts])))));
}

/** @param {string} key Such as "warning=12". */
export const acknowledgeKey = (key) => acknowledge(state.alarms.filter((alarm) => alarm.key === key));

part("seen").onclick = () => acknowledge(state.alarms.slice(0, 1));
part("all").onclick = () => acknowledge(state.alarms);
part("open").onclick = (click) => {
  const { key } = state.alarms[0];
  acknowledgeKey(key);
  // A page that can show it cancels the event. Any other opens the desk in a tab of its own, and keeps what is typed.
  if (!dispatchEvent(new CustomEvent("alarm-open", { detail: new URLSearchParams(key), cancelable: true }))) click.preventDefault();
};
new ResizeObserver(() => document.documentElement.style.setProperty("--alarm-height", `${bar.offsetHeight}px`)).observe(bar);
poll();
