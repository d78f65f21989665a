// The duty desk: keeps the board current, sends its forms, and opens the warning editor.
import { button, element } from "../alerts/parts.js";
import { acknowledgeKey } from "../common/alarm.js";
import { keepCurrent, request } from "../common/asking.js";
import { required } from "../common/required.js";
import { morph } from "./morph.js";

const POLL_MS = 10000;
const [desk, board, remarks] = ["duty", "board", "remarks"].map((id) => required(document.getElementById(id)));
const sending = new Set();

/** @param {string} html */
const parsed = (html) => new DOMParser().parseFromString(html, "text/html");

async function load() {
  const { text } = await request("/duty/page/board/");
  return required(parsed(text).getElementById("board"));
}

const refresh = keepCurrent(POLL_MS, load, (fresh) => {
  desk.classList.toggle("lost", !fresh);
  if (fresh) morph(board, fresh, rescue);
});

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

/** @param {URLSearchParams} wanted A link's query. */
function show(wanted) {
  const [warning, report] = ["warning", "report"].map((kind) => Number(wanted.get(kind)));
  if (warning > 0) location.assign(`/?warning=${warning}`);
  else if (report > 0) {
    const card = board.querySelector(`[data-key="report=${report}"]`);
    if (card) card.scrollIntoView({ block: "center" });
    else remark(gettext("This report no longer waits."));
  }
}

board.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement && target.matches("[data-open]"))) return;
  acknowledgeKey(keyOf(target));
  show(new URLSearchParams(keyOf(target)));
});
addEventListener("alarm-change", () => refresh());
addEventListener("alarm-open", (event) => {
  event.preventDefault();
  refresh().then(() => show(event.detail));
});
addEventListener("beforeunload", (event) => {
  if ([...board.querySelectorAll("input")].some((input) => input.value !== input.defaultValue)) event.preventDefault();
});
show(new URLSearchParams(location.search));
