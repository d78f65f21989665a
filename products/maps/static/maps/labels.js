// Places every label of the map, most important first, so that none covers another, a core or the caption.
// A label has `data-rank`, and `data-fit` names the places that it may take around its point.
import { required } from "../common/required.js";
import { byId } from "./dom.js";
import { map } from "./map.js";
import { freePlace, meet } from "./placing.js";

function place() {
  const frame = byId("map").getBoundingClientRect();
  /** @type {import("./placing.js").Area[]} */
  const taken = [...byId("main").querySelectorAll(".core, .flagged > .dot, .cell > .triangle, .meso, .report, .handle, #heading, .note, #legend, .leaflet-control")]
    .map((element) => element.getBoundingClientRect())
    .filter((area) => area.width && meet(area, frame));
  // All is measured before anything moves, so that the page is laid out once.
  const labels = [.../** @type {NodeListOf<HTMLElement>} */ (byId("map").querySelectorAll("[data-rank]"))]
    .map((label) => ({ label, width: label.offsetWidth, height: label.offsetHeight, at: required(label.closest(".pin")).getBoundingClientRect() }))
    .sort((one, other) => Number(one.label.dataset.rank) - Number(other.label.dataset.rank));
  for (const { label, width, height, at } of labels) {
    const free = freePlace({ width, height, at }, label.dataset.fit ?? "beside", frame, taken);
    label.classList.toggle("placed", Boolean(free));
    if (!free) continue;
    taken.push(free);
    Object.assign(label.style, { left: `${free.left - at.left}px`, top: `${free.top - at.top}px` });
    const leader = label.nextElementSibling;
    if (leader instanceof HTMLElement) {
      Object.assign(leader.style, { width: `${Math.hypot(free.x, free.y)}px`, transform: `rotate(${Math.atan2(free.y, free.x)}rad)` });
    }
  }
}

let due = 0;
function placeSoon() {
  cancelAnimationFrame(due);
  due = requestAnimationFrame(place);
}
const observer = new MutationObserver(placeSoon);
for (const part of [required(map.getPane("mapPane")), byId("caption")]) observer.observe(part, { childList: true, subtree: true });
map.on("moveend zoomend resize", placeSoon);
