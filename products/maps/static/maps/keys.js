import { byId } from "./dom.js";
import { map } from "./map.js";
import { choosePanels } from "./panels.js";
import { closeRuler, toggleRuler } from "./ruler.js";
import { closeSection, toggleSection } from "./section.js";
import { select } from "./storms.js";
import { state } from "./store.js";
import { stepCell } from "./table.js";
import { jump, step, toLatest, toggleLoop } from "./timebar.js";
import { chooseLayer, stepTilt } from "./toolbar.js";

/** @type {Record<string, () => unknown>} */
const KEYS = {
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  ArrowUp: () => stepTilt(1),
  ArrowDown: () => stepTilt(-1),
  Home: () => jump(0),
  End: toLatest,
  " ": toggleLoop,
  n: () => stepCell(1),
  p: () => stepCell(-1),
  x: toggleSection,
  m: toggleRuler,
  w: () => dispatchEvent(new Event("open-warning")),
  "/": () => byId("search").focus(),
  1: () => choosePanels("1"),
  2: () => choosePanels("2"),
  4: () => choosePanels("4"),
  t: () => choosePanels("tilts"),
  c: () => chooseLayer("composite"),
  z: () => chooseLayer("dbz"),
  v: () => chooseLayer("velocity"),
  s: () => chooseLayer("storm_relative"),
  d: () => chooseLayer("zdr"),
  r: () => chooseLayer("rhohv"),
  "+": () => map.zoomIn(),
  "=": () => map.zoomIn(),
  "-": () => map.zoomOut(),
  Escape: () => closeRuler() || closeSection() || select(null),
};

let byPointer = false;
document.addEventListener("pointerdown", () => (byPointer = true));
// A control used with the pointer gives the keys back to the map; one reached with Tab keeps them.
document.addEventListener("change", ({ target }) => {
  if (byPointer && target instanceof HTMLElement && target.matches("#toolbar select, #period")) target.blur();
});

document.addEventListener("keydown", (event) => {
  const { key } = event;
  const target = /** @type {HTMLElement} */ (event.target);
  if (key === "Tab") byPointer = false;
  const action = KEYS[key.length === 1 ? key.toLowerCase() : key];
  if (!action || !state.frame || state.drawing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (target.closest("dialog, textarea, select, input:not([type=range], [type=checkbox]), [contenteditable]")) return;
  if (key === " " && !byPointer && target.closest("button, summary, input")) return;
  event.preventDefault();
  if (key === " ") target.blur();
  action();
});
