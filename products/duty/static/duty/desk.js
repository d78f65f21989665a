// The duty desk: keeps the board current, sends its forms, and opens the warning editor.
import { mountComposer } from "../alerts/composer.js";
import { button, element, isOpen } from "../alerts/parts.js";
import { acknowledgeKey } from "../common/alarm.js";
import { keepCurrent, request } from "../common/asking.js";
import { required } from "../common/required.js";
import { morph } from "./morph.js";

const POLL_MS = 10000;
const OLD_MS = 90000;
/** @param {string} id */
const byId = (id) => required(document.getElementById(id));
const [desk, board, remarks, panel] = ["duty", "board", "remarks", "composer"].map(byId);
/** @type {ReturnType<typeof mountComposer> | null} */
let composer = null;
const methods = JSON.parse(byId("methods").textContent);
let loadedAt = Date.now();
const sending = new Set();

/** @param {string} html */
const parsed = (html) => new DOMParser().parseFromString(html, "text/html");

async function load() {
  const { text } = await request("/duty/page/board/");
  return required(parsed(text).getElementById("board"));
}

const refresh = keepCurrent(POLL_MS, load, (fresh) => {
  desk.classList.toggle("lost", !fresh);
  if (!fresh) return;
  loadedAt = Date.now();
  morph(board, fresh, rescue);
});
// A phone that wakes must not show an old calm while it asks again.
document.addEventListener("visibilitychange", () => Date.now() - loadedAt > OLD_MS && desk.classList.add("lost"));

/** @param {string} text */
function remark(text, className = "") {
  const line = element("p", { className: `notice error ${className}` }, text);
  line.append(button(gettext("Close"), () => line.remove()));
  remarks.append(line);
}

/** @param {HTMLInputElement} input */
function rescue(input) {
  if (sending.has(input.form)) return;
  remark(interpolate(gettext("This call is no longer open. Your note on %s was not saved: %s"), [input.getAttribute("aria-label") ?? "", input.value]));
}

/** @param {Element} inside */
const keyOf = (inside) => inside.closest(".task")?.getAttribute("data-key") ?? "";

board.addEventListener("submit", async (event) => {
  event.preventDefault();
  const [form, pressed] = /** @type {[HTMLFormElement, HTMLButtonElement]} */ ([event.target, event.submitter]);
  if (sending.has(form)) return;
  const body = new FormData(form);
  body.set(pressed.name, pressed.value);
  remarks.querySelector(".unsent")?.remove();
  sending.add(form);
  try {
    const { ok, text } = await request(form.action, body);
    if (!ok) remark(text.startsWith("{") ? JSON.parse(text).detail : gettext("The server refused this."), "unsent");
    else for (const input of form.querySelectorAll("input")) if (input.value === body.get(input.name)) input.value = input.defaultValue;
  } catch {
    remark(gettext("The server did not confirm this. What you typed is kept: try again."), "unsent");
  }
  await refresh();
  sending.delete(form);
});

/** @param {string} key */
const cardOf = (key) => board.querySelector(`[data-key="${key}"]`);

/**
 * Opens a warning at its next step, or with null closes the editor. The editor keeps unsent changes by itself.
 * @param {number | null} id
 */
function compose(id) {
  composer?.unmount();
  composer = null;
  panel.hidden = !id;
  desk.classList.toggle("composing", Boolean(id));
  history.replaceState(null, "", id ? `?warning=${id}` : location.pathname);
  if (!id) return;
  const step = cardOf(`warning=${id}`)?.getAttribute("data-step");
  composer = mountComposer(byId("editor"), id, { lifting: step === "lift", useProposal: step === "update", methods, done });
  /** @type {HTMLElement} */ (panel.querySelector(".warning-editor")).focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** The call list comes next, and on a phone it lies under the editor. @param {Warning} warning */
async function done(warning) {
  if (!isOpen(warning)) compose(null);
  await refresh();
  if (warning.state === "issued") cardOf(`warning=${warning.id}`)?.scrollIntoView({ block: "nearest" });
}

/** @param {URLSearchParams} wanted A link's query. */
function show(wanted) {
  const [warning, report] = ["warning", "report"].map((kind) => Number(wanted.get(kind)));
  if (warning > 0) compose(warning);
  else if (report > 0) {
    const card = cardOf(`report=${report}`);
    if (card) card.scrollIntoView({ block: "center" });
    else remark(gettext("This report no longer waits."));
  }
}

board.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement && target.matches("[data-open]"))) return;
  acknowledgeKey(keyOf(target));
  show(new URLSearchParams(keyOf(target)));
});
byId("close-editor").onclick = () => compose(null);
addEventListener("alarm-change", () => refresh());
addEventListener("alarm-open", (event) => {
  event.preventDefault();
  refresh().then(() => show(event.detail));
});
addEventListener("beforeunload", (event) => {
  if ([...board.querySelectorAll("input")].some((input) => input.value !== input.defaultValue)) event.preventDefault();
});
show(new URLSearchParams(location.search));
