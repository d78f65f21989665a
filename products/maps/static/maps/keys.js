// The keys of the map. One table binds them, and makes the list that `?` shows.
import { byId, el, fill } from "./dom.js";
import { centreOn, map } from "./map.js";
import { passingNotice } from "./notices.js";
import { choosePanels } from "./panels.js";
import { closeRuler, toggleRuler } from "./ruler.js";
import { closeSection, toggleSection } from "./section.js";
import { select } from "./storms.js";
import { config, state } from "./store.js";
import { stepCell } from "./table.js";
import { jump, step, toLatest, toggleLoop } from "./timebar.js";
import { chooseLayer, stepTilt, togglePalette } from "./toolbar.js";

/** @typedef {[keys: string[], label: string, action: () => unknown]} Binding */

let byPointer = false;
const dialog = byId("keys-dialog");

function centre() {
  if (!state.cell) stepCell(1);
  if (state.cell) centreOn(state.cell);
  else passingNotice("centre", gettext("No storm cells at this time."), "info");
}

function toDraft() {
  byPointer = false; // so that Space presses the buttons there
  dispatchEvent(new Event("open-warning"));
}

/** @param {string} key @param {string} name @returns {Binding} */
const layer = (key, name) => [[key], config.layers[name].label, () => chooseLayer(name)];
/** @type {[title: string, bindings: Binding[]][]} */
const KEYS = [
  [gettext("Storms"), [
    [["w"], gettext("Go to the waiting draft. Ctrl+Enter there issues it"), toDraft],
    [["f"], gettext("Centre all panels on the storm"), centre],
    [["n"], gettext("Next storm"), () => stepCell(1)],
    [["p"], gettext("Previous storm"), () => stepCell(-1)],
    [["Escape"], gettext("Close the tool, or the storm"), () => closeRuler() || closeSection() || select(null)],
  ]],
  [gettext("Time and tilt"), [
    [["ArrowLeft"], gettext("Earlier frame"), () => step(-1)],
    [["ArrowRight"], gettext("Later frame"), () => step(1)],
    [["Home"], gettext("First frame"), () => jump(0)],
    [["End"], gettext("Follow the latest"), toLatest],
    [[" "], gettext("Start or stop the loop"), toggleLoop],
    [["ArrowUp"], gettext("Higher tilt"), () => stepTilt(1)],
    [["ArrowDown"], gettext("Lower tilt"), () => stepTilt(-1)],
  ]],
  [gettext("Layer"), [
    layer("c", "composite"), layer("z", "dbz"), layer("v", "velocity"), layer("u", "velocity_unfolded"),
    layer("s", "storm_relative"), layer("d", "zdr"), layer("r", "rhohv"),
    [["b"], gettext("Colours for colour-blind readers"), togglePalette],
  ]],
  [gettext("View and tools"), [
    [["1"], gettext("One panel"), () => choosePanels("1")],
    [["2"], gettext("Two panels"), () => choosePanels("2")],
    [["4"], gettext("Four layers"), () => choosePanels("4")],
    [["t"], gettext("Four tilts"), () => choosePanels("tilts")],
    [["+", "="], gettext("Zoom in"), () => map.zoomIn()],
    [["-"], gettext("Zoom out"), () => map.zoomOut()],
    [["x"], gettext("Section"), toggleSection],
    [["m"], gettext("Ruler"), toggleRuler],
    [["/"], gettext("Find a place"), () => byId("search").focus()],
    [["?", "？"], gettext("This list"), () => dialog.showModal()],
  ]],
];
const ACTIONS = new Map(KEYS.flatMap(([, bindings]) => bindings.flatMap(([keys, , action]) => keys.map((key) => [key, action]))));

/** @type {Labels} */
const CAPS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", " ": pgettext("key", "Space") };
/** @param {string} key */
const cap = (key) => el("kbd", CAPS[key] ?? (key.length === 1 ? key.toUpperCase() : key));
fill(byId("keys"), KEYS.map(([title, bindings]) =>
  el("section", el("h3", title), el("dl", bindings.map(([[key], label]) => [el("dt", cap(key)), el("dd", label)])))));
byId("show-keys").onclick = () => dialog.showModal();

document.addEventListener("pointerdown", () => (byPointer = true));
// A control used with the pointer gives the keys back to the map; one reached with Tab keeps them.
document.addEventListener("change", ({ target }) => {
  if (byPointer && target instanceof HTMLElement && target.matches("#toolbar select, #period")) target.blur();
});

document.addEventListener("keydown", (event) => {
  const { key } = event;
  const target = /** @type {HTMLElement} */ (event.target);
  if (key === "Tab") byPointer = false;
  const action = ACTIONS.get(key.length === 1 ? key.toLowerCase() : key);
  if (!action || !state.frame || state.drawing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (target.closest("dialog, textarea, select, input:not([type=range], [type=checkbox]), [contenteditable]")) return;
  if (key === " " && !byPointer && target.closest("button, summary, input")) return;
  event.preventDefault();
  if (key === " ") target.blur();
  action();
});
