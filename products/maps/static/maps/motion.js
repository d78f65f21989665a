// Correcting the selected storm's motion: by dragging the tip of its arrow, or by typing.
import { api } from "./api.js";
import { ARROW_MIN, courseOf, motionOf, motionTo } from "./course.js";
import { byId, el, fill, openForm, svg } from "./dom.js";
import { clock, compass, number, say } from "./format.js";
import { reload } from "./frames.js";
import { destination, icon, map, position } from "./map.js";
import { notice, passingNotice } from "./notices.js";
import { on, state, stormOf } from "./store.js";

const BESIDE_KM = 8; // where the tip waits while no motion is known
const head = svg("svg", { viewBox: "-12 -12 24 24" }, svg("path", { d: "M0-10 8 8 0 4-8 8z" }));
const words = el("span.tag");
const look = el("span.tip", { title: gettext("Where the storm will be in 30 minutes. Drag to correct its motion.") }, head, words);
const tip = L.marker([0, 0], { icon: icon(look), draggable: true, keyboard: false, zIndexOffset: 4500 });
const shaft = L.polyline([], { className: "cut", interactive: false });
/** @type {Storm | undefined} */
let steered;
/** @type {Storm | undefined} The storm as it stood when the drag began. A new volume must not take the tip away. */
let dragged;

/** @param {Storm} storm @param {Pair | null} motion */
async function send(storm, motion) {
  await api(`/map/page/storms/${storm.id}/motion/`, { method: "POST", body: { time: storm.time, motion } });
  notice("motion");
  await reload();
}

/** @param {ApiError} error */
const refused = (error) => passingNotice("motion", `${gettext("The motion was not changed.")} ${error.message}`, "error");

function placeTip() {
  if (dragged) return;
  shaft.remove();
  fill(words);
  if (!steered) return tip.remove();
  const ahead = steered.forecast.find(({ minutes }) => minutes === ARROW_MIN);
  head.style.rotate = `${steered.motion?.toward_deg ?? 90}deg`;
  look.classList.toggle("corrected", steered.motion?.source === "forecaster");
  look.classList.toggle("unknown", !ahead);
  tip.setLatLng(ahead ? position(ahead) : destination(steered, 90, BESIDE_KM)).addTo(map);
}

/** @param {Storm} storm */
const draggedMotion = (storm) => motionTo(storm, { latitude: tip.getLatLng().lat, longitude: tip.getLatLng().lng });

tip.on("dragstart", () => (dragged = steered));
tip.on("drag", () => {
  if (!dragged) return;
  const { towardDeg, speedKmH } = courseOf(draggedMotion(dragged));
  shaft.setLatLngs([position(dragged), tip.getLatLng()]).addTo(map);
  head.style.rotate = `${towardDeg}deg`;
  fill(words, say(gettext("Moving %s at %s km/h"), compass(towardDeg), number(speedKmH, 0)));
});
tip.on("dragend", async () => {
  if (dragged) await send(dragged, draggedMotion(dragged)).catch(refused);
  dragged = undefined;
  placeTip();
});
on("way", (way) => {
  steered = way?.may_correct && state.cell ? stormOf(state.cell) : undefined;
  placeTip();
});

/** @param {Storm} storm */
function type(storm) {
  const { toward_deg = 0, speed_m_s = 0 } = storm.motion ?? {};
  openForm(byId("motion-dialog"), { toward_deg: number(toward_deg, 0), speed_km_h: number(speed_m_s * 3.6, 0) }, (values) =>
    send(storm, motionOf(Number(values.toward_deg), Number(values.speed_km_h))));
}

/** For the panel: who corrected the motion and until when, with the buttons. @param {Storm} storm @param {WayAhead} way */
export function correction(storm, { correction: made, may_correct }) {
  return [
    may_correct && el("button.plain", { id: "correct-motion", onclick: () => type(storm) }, gettext("Correct")),
    made && el("div.correction", el("span.badge.caution", gettext("corrected")), " ",
      [made.author, clock(made.time), say(gettext("holds until %s"), clock(made.until))].filter(Boolean).join(" · "),
      may_correct && el("button.plain", { id: "undo-motion", onclick: () => send(storm, null).catch(refused) }, gettext("Undo"))),
  ];
}
