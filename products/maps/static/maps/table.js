// The table of storms, most dangerous first.
import { required } from "../common/required.js";
import { el, fill, styled } from "./dom.js";
import { UNKNOWN, clock, hailClass, list, measured, number, placeName, reported, say, sizeRange } from "./format.js";
import { doubts, matters } from "./overview.js";
import { selectTrack } from "./storms.js";
import { config, isDeveloping, isFollowing, isHail, levelLabel, levelOf, nameOf, on, param, shownFrame, shownTimeline, state, stormOf, toneOf, volumeOf } from "./store.js";
import { triangle } from "./symbols.js";
import { addTab } from "./tabs.js";

export const cellsTab = addTab("cells", gettext("Storms"));
const holder = el("div", { id: "cells" });
const headline = el("div", { id: "overview", role: "status" });
cellsTab.element.append(headline, holder);
let unfolded = false;
/** @type {Cell[]} */
let listed = [];
/** @type {number | null | undefined} */
let scrolledTo = null;

/** @param {number} step */
export function stepCell(step) {
  const next = listed[listed.findIndex((cell) => cell === state.cell) + step];
  if (next) selectTrack(next.track);
}

/** @param {Cell} cell */
const standing = (cell) => ({ level: levelOf(cell), developing: isDeveloping(cell), max_dbz: cell.max_dbz });

/** @param {Cell} cell */
function motion(cell) {
  const moving = (stormOf(cell) ?? cell).motion;
  if (!moving) return UNKNOWN;
  return [styled(el("i.arrow", "↑"), { transform: `rotate(${moving.toward_deg}deg)` }), number(moving.speed_m_s * 3.6, 0),
    moving.source === "forecaster" && el("span", { title: gettext("corrected") }, "*")];
}

/** @param {Cell} cell */
function rows(cell) {
  const place = placeName(cell.county) || `${volumeOf(cell).site} ${number(cell.azimuth_deg, 0)}°/${number(cell.range_km, 0)}`;
  const values = [measured(cell, "posh", 0), measured(cell, "mehs_mm", 0), measured(cell, "max_dbz"), measured(cell, "vil_kg_m2", 0)];
  const storm = stormOf(cell);
  const cells = storm ? shownFrame().cells.filter((other) => other.storm === storm.id) : [cell];
  const raisers = new Set(cells.flatMap((other) => other.raised_by));
  const signs = list([...raisers].map((name) => config.methods[name] ?? name));
  const held = storm && !storm.reports.length && !cells.some((other) => other.level === storm.level) && gettext("level held from an earlier volume");
  const why = isDeveloping(cell) ? gettext("Strong echo at −20 °C, and no hail yet") : [
    sizeRange(storm), reported(storm), cell.hail_class !== "small" && hailClass(cell), storm?.severe_not_ruled_out && gettext("severe not ruled out"), held, signs,
  ].filter(Boolean).join(" · ");
  return el(`tbody.${toneOf(cell)}`,
    { "data-track": cell.track, "aria-selected": cell === state.cell, onclick: () => selectTrack(cell.track) },
    el("tr", el("td.name", el("span.symbol", triangle(cell)), el("button.plain", nameOf(cell))),
      el("td.where", { title: place }, place), [...values, motion(cell)].map((value) => el("td.number", value))),
    matters(standing(cell)) && el("tr", el("td.why", { colspan: 7, title: why }, el("b", levelLabel(cell)), why)));
}

function head() {
  /** @param {string} label @param {string} unit @param {string=} title */
  const column = (label, unit, title) => el("th.number", { title }, label, el("small", unit));
  return el("thead", el("tr", el("th", gettext("Storm")), el("th", gettext("Place")),
    column("POSH", "%", gettext("Probability of severe hail")),
    column("MEHS", "mm", gettext("MEHS overstates: observed hail is often half this size.")),
    column(pgettext("reflectivity", "Peak"), "dBZ"), column("VIL", "kg/m²"), column(gettext("Motion"), "km/h")));
}

/** With no hail, it says so, or why that cannot be said. */
function drawHeadline() {
  if (!state.frame) return;
  const [frame, cells] = [state.frame, listed.map(standing)];
  const causes = {
    reported: gettext("Hail has been reported on the ground."),
    missing: gettext("No radar data at this time."),
    offline: gettext("The map is not being updated."),
    old: gettext("The newest volume is more than 20 minutes old."),
    quiet: gettext("A radar is quiet."),
    doubted: gettext("A radar's data is in doubt."),
    incomplete: gettext("A scan is incomplete."),
    shallow: gettext("A scan does not reach high enough to judge hail."),
    assumed: gettext("The isotherm heights are assumed."),
    unjudged: gettext("Some strong cells cannot be judged."),
  };
  const found = doubts(cells, frame, shownTimeline(), { following: isFollowing(), site: param("site") });
  const weak = cells.filter(({ level }) => level === "unknown").length;
  const calm = frame.narrowed ? gettext("The radar shows no hail in this view at %s.") : gettext("The radar shows no hail at %s.");
  const [kind, ...words] = listed.some((cell) => isHail(cell)) ? [""]
    : found.length ? ["doubt", gettext("Hail cannot be ruled out."), (frame.volumes.length ? found : [/** @type {const} */ ("missing")]).map((name) => causes[name]).join(" ")]
      : ["calm", say(calm, clock(frame.time)), weak ? say(gettext("Cells under 50 dBZ that it cannot judge: %s"), weak) : ""];
  // A screen reader would read it again with each frame.
  if (headline.textContent !== words.join("")) fill(headline, kind && [el("b", words[0]), words[1]]).className = kind;
}
on("view", drawHeadline);
on("lost", drawHeadline);

function drawList() {
  const { cell_count, cells: sent, volumes } = shownFrame();
  const more = cell_count > sent.length && say(gettext("The most dangerous %s of %s cells. Zoom in for the rest."), sent.length, cell_count);
  const leading = listed.filter((cell) => cell === state.cell || matters(standing(cell)));
  const others = listed.filter((cell) => !leading.includes(cell));
  const toggle = el("button.plain", { id: "other-cells", "aria-expanded": String(unfolded) }, say(gettext("Other cells: %s"), others.length));
  toggle.onclick = () => {
    unfolded = !unfolded;
    drawList();
  };
  const focused = document.activeElement?.id === toggle.id;
  const shown = unfolded ? listed : leading;
  fill(holder, shown.length > 0 && el("table", head(), shown.map(rows)), others.length > 0 && toggle,
    !listed.length && volumes.length > 0 && el("p.empty", gettext("No storm cells at this time.")), more && el("p.empty", more));
  if (focused) toggle.focus({ preventScroll: true });
}

on("cells", (cells) => {
  listed = cells;
  drawList();
  cellsTab.setBadge(cells.filter((cell) => isHail(cell)).length);
  const row = /** @type {HTMLElement | null} */ (holder.querySelector("[aria-selected=true]"));
  if (row && scrolledTo !== state.cell?.track) {
    const top = row.offsetTop - required(holder.querySelector("thead")).offsetHeight;
    const bottom = row.offsetTop + row.offsetHeight + (holder.querySelector("#other-cells")?.clientHeight ?? 0);
    holder.scrollTop = Math.max(Math.min(holder.scrollTop, top), bottom - holder.clientHeight);
  }
  scrolledTo = state.cell?.track;
});
on("picked", cellsTab.show);
