// Places every label of the map, most important first, so that none covers another, a core or the caption.
// A label has `data-rank`, and `data-fit` names the places that it may take around its point.
import { required } from "../common/required.js";
import { byId } from "./dom.js";
import { map } from "./map.js";

/** @typedef {Pick<DOMRect, "left" | "top" | "right" | "bottom">} Area */

/** @type {Pair[]} */
const CORNERS = [[-1, -1], [1, -1], [-1, 1], [1, 1]];
/** @type {Pair[]} */
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0]];
/** @param {Pair[]} ways @param {number[]} gaps */
const around = (ways, gaps) => gaps.flatMap((gap) => ways.map(([x, y]) => ({ x, y, gap })));
/** @type {Record<string, {x: number, y: number, gap: number}[]>} */
const FITS = {
  flag: around([...CORNERS, ...SIDES], [12, 26, 44, 70]),
  beside: around([...SIDES, ...CORNERS], [6]),
  above: around([[0, -1], ...CORNERS, ...SIDES], [3, 20]),
  centre: [...around([[0, 0]], [0]), ...around(SIDES, [1])],
};

/** @param {Area} one @param {Area} other */
const meet = (one, other) =>
  one.left < other.right + 1 && other.left < one.right + 1 && one.top < other.bottom + 1 && other.top < one.bottom + 1;

function place() {
  const frame = byId("map").getBoundingClientRect();
  /** @type {Area[]} */
  const taken = [...byId("main").querySelectorAll(".core, .flagged > .dot, .cell > .triangle, .meso, .report, .handle, #heading, .note, #legend, .leaflet-control")]
    .map((element) => element.getBoundingClientRect())
    .filter((area) => area.width && meet(area, frame));
  // All is measured before anything moves, so that the page is laid out once.
  const labels = [.../** @type {NodeListOf<HTMLElement>} */ (byId("map").querySelectorAll("[data-rank]"))]
    .map((label) => ({ label, width: label.offsetWidth, height: label.offsetHeight, at: required(label.closest(".pin")).getBoundingClientRect() }))
    .sort((one, other) => Number(one.label.dataset.rank) - Number(other.label.dataset.rank));
  for (const { label, width, height, at } of labels) {
    const areas = width && meet(at, frame) ? FITS[label.dataset.fit ?? "beside"].map(({ x, y, gap }) => {
      const [left, top] = [at.left - width / 2 + x * (width / 2 + gap), at.top - height / 2 + y * (height / 2 + gap)];
      return { left, top, right: left + width, bottom: top + height, x: x * gap, y: y * gap };
    }) : [];
    const free = areas.find((area) => area.left >= frame.left && area.right <= frame.right && area.top >= frame.top
      && area.bottom <= frame.bottom && !taken.some((other) => meet(area, other)));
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
